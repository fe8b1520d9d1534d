import numpy as np
import pytest

from avokit.core.errors import InputError
from avokit.io.horizons.reader import read_horizon

INLINE, CROSSLINE = np.indices((3, 4)).reshape(2, -1) + np.array([[100], [2000]])
X, Y = 620000 + 20 * INLINE + 15 * CROSSLINE, 5360000 - 15 * INLINE + 20 * CROSSLINE
TWT = 1500.25 + np.arange(12) ** 2
IRAP = (
    "-996 2 10 20\n100 120 500 520\n3 {} 100 500\n0 0 0 0 0 0 0\n901 902 903\n904 905 9999900.0\n"
)
ZMAP = "! note\n@h HEADER, GRID, 5\n15, -1.0, , 4, 1\n2, 3, 100, 120, 500, 520\n0, 0, 0\n@\n"


@pytest.fixture
def points(tmp_path):
    def write(header, row="", twt=TWT):
        values = zip(INLINE, CROSSLINE, X, Y, twt, strict=True) if row else ()
        rows = [row.format(i=i, c=c, x=x, y=y, t=t) for i, c, x, y, t in values]
        (tmp_path / "Top.txt").write_text("\n".join([header, *rows]))
        return tmp_path / "Top.txt"

    return write


@pytest.mark.parametrize(
    ("header", "row", "placed"),
    [
        ("", "{i} {c} {t}", "lines"),
        ("", "{i}.00,{c}.00,-{t}", "lines"),
        ("", "{x} {y} {t}", "map"),
        ("", "{x} {y} {t} 0.5 7", "map"),
        ("", "{x}\t{y}\t{i}\t{c}\t{t}", "lines map"),
        ("", "{i} {c} {x} {y} {t}", "lines map"),
        ("XLINE INLINE Time (ms)", "{c} {i} {t}", "lines"),
        ("Northing;Easting;Z;TWT", "{y};{x};-1800;{t}", "map"),
        ('# "Inline"\t"Crossline"\t"Z"\t"Amplitude"\n# - - -', "{i}\t{c}\t{t}\t5", "lines"),
        ("", "INLINE : {i} XLINE : {c} {x} {y} {t}", "lines map"),
        (
            "PROFILE H TYPE 1 4 3d_ci7m.ifdf m ms",
            " {x} {y} 0 14 {t} 1 1 {c} 0 I {i} XX",
            "lines map",
        ),
    ],
)
def test_layouts_of_points(points, header, row, placed):
    horizon = read_horizon(points(header, row))
    assert horizon.name == "Top"
    np.testing.assert_array_equal(horizon.twt_ms, TWT)
    lines, positions = [INLINE, CROSSLINE], [X, Y]
    np.testing.assert_equal(
        [horizon.inline, horizon.crossline], lines if "lines" in placed else [None] * 2
    )
    np.testing.assert_equal([horizon.x, horizon.y], positions if "map" in placed else [None] * 2)


def test_seconds_and_nulls(points):
    seconds = np.r_[1e30, -999.25, 0, np.nan, TWT[4:] / 1000]
    horizon = read_horizon(points("", "{i} {c} {t}", seconds))
    np.testing.assert_allclose([horizon.twt_ms, horizon.inline], [TWT[4:], INLINE[4:]])


def test_columns_and_select(points):
    path = points("", '"top a" {c} 0 {i} {t}\n"top b" {c} 0 {i} 900')
    columns = ["name", "crossline", "", "inline", "time"]
    horizon = read_horizon(path, columns=columns, select="Top A")
    np.testing.assert_array_equal([horizon.inline, horizon.twt_ms], [INLINE, TWT])
    with pytest.raises(InputError, match="Set select"):
        read_horizon(path, columns=columns)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("X Y Depth", "{x} {y} {t}", "in depth"),
        ("X Y Z(m)", "{x} {y} {t}", "in m"),
        ("# Unit in depth: m\nBEGIN HEADER\nX\nY\nZ\nEND HEADER", "{x} {y} -{t}", "in depth"),
        ("X Y OWT", "{x} {y} {t}", "one-way"),
        ("X Y TWT(s)", "{x} {y} {t}", "looks like ms"),
        ("IL XL Top Base", "{i} {c} {t} 1900", "Set select"),
        ("xline inline two way time", "{c} {i} {t}", "Set columns"),
        ("", "{i}00 {c}0 {t}", "lines or X and Y"),
        ("", "{x} {y} {c} {t}", "trace number"),
        ("", "{i} {c} {t}\n{i} {c} 900", "repeat a position"),
        ("", "{i} {c} {x}", "not two-way times"),
        ("", "{i} {c} -999.25", "only nulls"),
        (ZMAP + "1 2 3", "", "promises 3 x 2"),
        (IRAP.format(0).replace("\n3 ", "\n3000000000 "), "", "promises"),
    ],
)
def test_doubtful_horizons(points, header, row, cause):
    with pytest.raises(InputError, match=cause):
        read_horizon(points(header, row))


@pytest.mark.parametrize("text", [IRAP.format(0), ZMAP + "904 901\n905 902\n-1.0 903"])
def test_grids_put_each_node_in_its_place(points, text):
    horizon = read_horizon(points(text))
    assert len(horizon.twt_ms) == 5
    expected = 901 + (horizon.x - 100) / 10 + 3 * (horizon.y - 500) / 20
    np.testing.assert_allclose(horizon.twt_ms, expected)


def test_irap_turns_anticlockwise(points):
    horizon = read_horizon(points(IRAP.format(90)))
    np.testing.assert_allclose([horizon.x[[1, 3]], horizon.y[[1, 3]]], [[100, 80], [510, 500]])


@pytest.mark.parametrize(
    "names",
    [
        ("Surface_roxartext.txt", "Surface_zmap.dat"),
        ("Segment_IESX.dat", "Segment_XY-and-ILXL_Multi-line-header.dat"),
    ],
)
def test_one_field_surface_in_two_layouts(field_data, names):
    horizons = [read_horizon(field_data / "data/formats/horizons" / name) for name in names]
    first, second = (sorted(zip(h.x.round(), h.y, h.twt_ms, strict=True)) for h in horizons)
    np.testing.assert_allclose(first, second, rtol=0, atol=1)
