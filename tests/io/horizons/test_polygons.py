import numpy as np
import pytest

from avokit import InputError, read_fault_polygons

A = ["5001.5 701.5", "5090.5 720.5", "5080.5 730.5", "5001.5 701.5"]
B = ["6001.5 801.5", "6090.5 820.5", "6080.5 830.5", "6001.5 801.5"]


def rows(form, *between):
    first, second = ([form.format(v, n, k) for k, v in enumerate(p)] for n, p in ((1, A), (2, B)))
    return "\n".join([*first, *between, *second]) + "\n"


def read(tmp_path, text, **options):
    (tmp_path / "faults.txt").write_text(text)
    return read_fault_polygons(tmp_path / "faults.txt", **options)


@pytest.mark.parametrize(
    "text",
    [
        rows("{0}"),
        rows("{0}", ""),
        rows("{0} {1}"),
        rows("F{1} {0}"),
        rows("{0} 150{2}.5 {1} {2}"),
        rows("{0} 0.0", "999.0 999.0 999.0") + "999.0 999.0 999.0\n",
        rows("{0}", "-999.25 -999.25"),
        "X Y Z Poly Vert\n" + rows("{0} 0 {1} {2}"),
        "!made up\n@FAULTS HEADER, FALT, 80, 1\nX (EASTING), 1, 1, 1, 1, 15\n@\n" + rows("{0} {1}"),
    ],
)
def test_layouts_give_the_same_two_polygons(tmp_path, text):
    polygons = read(tmp_path, text, horizon="Top")
    assert [polygon.horizon for polygon in polygons] == ["Top", "Top"]
    for polygon, vertices in zip(polygons, (A, B), strict=True):
        np.testing.assert_array_equal(np.c_[polygon.x, polygon.y], np.loadtxt(vertices))


def test_open_lines_end_at_an_empty_line_and_columns_can_be_given(tmp_path):
    polygons = read(tmp_path, "5 1\n7 9\n\n20 1\n24 9\n", columns=["crossline", "inline"])
    assert [polygon.crossline.tolist() for polygon in polygons] == [[5, 7], [20, 24]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{1} {0}"), "do not tell its columns"),
        ("x,y,id\n1.5,2.5,1\n2.5,,1\n3.5,4.5,1\n", "line 3: the vertex lacks a coordinate"),
        ("x,y,id\n1.5,2.5,1\n2.5,3.5,2\n", "line 2: a polygon has this one vertex"),
        ("a,b\n1.5,2.5\n2.5,3.5\n", "no two columns are positions"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
