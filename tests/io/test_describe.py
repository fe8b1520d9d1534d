import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from avokit.core.errors import InputError
from avokit.io.describe import describe
from avokit.io.horizons.reader import read_horizon
from avokit.io.velocity import read_velocity
from avokit.io.wavelets import read_wavelet
from avokit.io.wells.checkshots import read_checkshots
from avokit.io.wells.deviation import read_deviation
from avokit.io.wells.logs import read_logs
from avokit.io.wells.tops import read_tops

LAS = "~V\nWRAP. NO :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\nDT.US/F :\nSW.% :\n~A\n1 100 9\n2 100 8\n"
SAMPLES = [
    ("logs", LAS),
    ("logs", "Depth (m),Vp,Vs,TWT\n1000,3000,1500,900\n1001,3000,1500,901\n"),
    ("checkshots", "X,Y,MD,TWT,Velocity\n5,5,500,600,1600\n5,5,1500,1400,2100\n"),
    ("deviation", "MD X Y TVD INCL AZIM\n0 5 5 0 0 0\n100 5 5 100 1 20\n"),
    ("deviation", "0 0 0\n100 1.5 20\n200 2.5 30\n"),
    ("tops", "Well;Surface;MD;TWT;X;Y\nA;Top;500;600;5;5\nA;Base;900;950;5;5\n"),
    ("horizon", "1 1 900\n1 2 901\n2 1 902\n2 2 -999.25\n"),
    ("horizon", "-996 2 10 20\n0 10 0 20\n2 0 0 0\n0 0 0 0 0 0 0\n901 902 903 904\n"),
    ("horizon", "@h, GRID, 5\n15, -1.0, , 4, 1\n2, 1, 0, 0, 0, 20\n0, 0, 0\n@\n900.5 901.5\n"),
    ("horizon", "PROFILE H TYPE 1 m ms\n 5.5 6.5 0 14 900 1 1 2 0 I 3 XX\nEOD\n"),
    ("wavelet", "-4 -0.5\n0 1\n4 -0.5\n"),
    ("wavelet", "Landmark ASCII Wavelet\n3\n2\n4\n-0.5\n1\n-0.5\n"),
    ("velocity", "Time (ms),Vint\n0,1500\n1000,2500\n"),
]
READERS = (
    describe,
    read_checkshots,
    read_deviation,
    read_horizon,
    read_logs,
    read_tops,
    read_velocity,
    read_wavelet,
)
DEBRIS = [*'\n\t ,;"#~-.0@(', "", "nan", "inf", "1e999", "1e-320", "-999.25", "99999999999", "é"]


@pytest.fixture
def described(tmp_path):
    def write(text):
        (tmp_path / "file.sgy").write_text(text)
        return json.loads(json.dumps(describe(tmp_path / "file.sgy"), allow_nan=False))

    return write


@pytest.mark.parametrize(("kind", "text"), SAMPLES)
def test_kind_comes_from_content(described, kind, text):
    assert described(text)["kind"] == kind


def test_logs_give_mnemonic_and_median_in_our_units(described):
    vp = described(LAS)["curves"]["vp"]
    assert (vp["mnemonic"], vp["median"]) == ("DT", pytest.approx(3048))


def test_what_a_job_would_refuse_is_described_with_the_reason(described):
    surface = described("X Y Depth\n1.5 1.5 -2000\n2.5 1.5 -2010\n3.5 1.5 1e30")
    assert (surface["points"], surface["z"]) == (2, [-2010, -2000])
    assert "in depth" in surface["problems"][0]
    assert "indexed by time" in described(LAS.replace("DEPT.M", "TWT.MS"))["problems"][0]
    fast = described(LAS.replace("US/F", "US/M").replace("100", "125"))
    assert fast["curves"]["vp"]["median"] == 8000
    assert "looks like us/ft" in fast["problems"][0]


def test_a_bare_table_is_not_guessed_at(described):
    with pytest.raises(InputError, match="Add a header"):
        described("500 600\n1500 1400\n")


@settings(max_examples=200)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 99), st.integers(0, 6), st.sampled_from(DEBRIS)), max_size=4),
)
def test_damaged_files_give_a_value_or_our_own_error(tmp_path_factory, sample, edits):
    path, text = tmp_path_factory.getbasetemp() / "damaged", sample[1]
    for place, length, debris in edits:
        start = place * len(text) // 100
        text = text[:start] + debris + text[start + length :]
    path.write_text(text, encoding="utf-8")
    for reader in READERS:
        with contextlib.suppress(InputError):
            result = reader(path)
            if reader is describe:
                assert json.dumps(result, allow_nan=False)
