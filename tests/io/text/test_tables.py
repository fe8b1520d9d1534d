import codecs

import numpy as np
import pytest

from avokit.core.errors import InputError
from avokit.core.units import find_unit
from avokit.io.text import decoding as text_module
from avokit.io.text.decoding import read_text
from avokit.io.text.table import parse_table, read_table

PLAIN = "MD (m),TWT (ms)\n507.1,640.2\n1984.25,1761\n2500,2000.5\n"
VALUES = [[507.1, 1984.25, 2500], [640.2, 1761, 2000.5]]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")

FORMS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "aligning tabs": "MD (m)\tTWT (ms)\n507.1\t\t640.2\n1984.25\t1761\n2500\t\t\t2000.5\n",
    "spaces": PLAIN.replace(",", " "),
    "decimal commas": EUROPEAN,
    "decimal commas between spaces": EUROPEAN.replace(";", "  "),
    "decimal commas between tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands points": "MD (m);TWT (ms)\n507,1;640,2\n1.984,25;1.761\n2.500;2.000,5\n",
    "thousands commas": 'MD (m),TWT (ms)\n507.1,640.2\n"1,984.25","1,761"\n"2,500","2,000.5"\n',
    "thousands spaces": "MD (m);TWT (ms)\n507,1;640,2\n1\xa0984,25;1 761\n2 500;2 000,5\n",
    "titles and a footer": "Well 1, shot in 2019\nKB,30\n\n" + PLAIN + ",\nEnd of report\n",
    "units row": PLAIN.replace("MD (m),TWT (ms)", "MD,TWT\nm,ms"),
    "suffixes": PLAIN.replace("MD (m),TWT (ms)", "md_m,twt_ms"),
    "commented header": "# MD [m] TWT [ms]\n# ------\n507.1 640.2\n1984.25 1761\n2500 2000.5",
    "all commented": "".join(f"#\t{line}\n" for line in PLAIN.replace(",", "\t").splitlines()),
    "listed columns": "# Column 1: MD (m)\n# Column 2: TWT (ms)\n" + PLAIN.split("\n", 1)[1],
    "repeated header": PLAIN.replace("2500", "MD (m),TWT (ms)\n2500"),
    "trailing separator": PLAIN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(form):
    table = parse_table(FORMS[form], "t")
    assert [(c.key, c.unit) for c in table.columns[:2]] == [("md", "m"), ("twt", "ms")]
    assert [table.numbers(i).tolist() for i in (0, 1)] == VALUES


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = "Brønn 1, µs/ft\n" + PLAIN
    (tmp_path / "t").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "t") == text


def test_a_stray_byte_leaves_utf8_names_alone(tmp_path):
    (tmp_path / "t").write_bytes("Åsgård Sør\n".encode() + b"\xe9\n")
    assert read_text(tmp_path / "t").startswith("Åsgård Sør")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"PK\x03\x04abc", "spreadsheet"),
        (bytes(range(256)), "binary"),
        (codecs.BOM_UTF16_LE + b"1\x002", "breaks off"),
        (b"MD,TWT\n", "no rows of numbers"),
        (b"MD TWT\n1 2\n3\n5 6\n", "line 3 has 1 values"),
        (b"MD,TWT\n1,2\n3,4,5\n5,6\n", "line 3 has 3 values"),
        (b"MD,TWT\n5O7,2\n3,4\n5,6\n7,8\n", 'line 2: "5O7"'),
        (b"MD,TWT\nabout 507,2\n3,4\n5,6\n7,8\n", 'line 2: "about 507"'),
        (b"MD,TWT\n1 m,2\n3 m,4\n", 'line 2: "1 m"'),
        (b"MD\tTWT\n1,505\t1,397\n1,520\t1,408\n", "thousands"),
    ],
)
def test_damage_is_named(tmp_path, content, cause):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "t").numbers(0)


def test_only_local_files_within_the_limit_are_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
    (tmp_path / "t").write_text(PLAIN)
    with pytest.raises(InputError, match="only local files"):
        read_text((tmp_path / "t").as_uri())
    monkeypatch.setattr(text_module, "LARGEST_TEXT_BYTES", 10)
    with pytest.raises(InputError, match="larger than"):
        read_text(tmp_path / "t")


def test_columns_printed_side_by_side_are_stacked():
    table = parse_table("MD TWT MD TWT\n1 10 2 20\n3 30 4 40\n5 50\n", "t")
    assert table.numbers(1)[:5].tolist() == [10, 20, 30, 40, 50]


@pytest.mark.parametrize(
    ("label", "quantity", "value", "expected"),
    [
        ("US/F", "velocity", 100, 3048),
        ("µs/m", "velocity", 250, 4000),
        ("ft/sec", "velocity", 10000, 3048),
        ("m_s", "velocity", 2000, 2000),
        ("K/M3", "density", 2650, 2.65),
        ("g/cm³", "density", 2.65, 2.65),
        ("P.U.", "fraction", 25, 0.25),
        (".1IN", "depth", 120, 0.3048),
        ("mm", "diameter", 215.9, 8.5),
    ],
)
def test_unit_spellings(label, quantity, value, expected):
    assert find_unit(label, quantity).convert(np.array(value)) == pytest.approx(expected)


def test_milliseconds_are_not_metres_per_second():
    assert find_unit("ms", "velocity") is None
    assert find_unit("m/s", "time") is None
