import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.io.wavelets import read_wavelet, write_wavelet

COLUMN = "-0.2\n1\n0.5\n-0.1\n"
PETREL = "WAVELET-NAME 25 Hz\nWAVELET-TFS -2\nSAMPLE-RATE 2\nEOH\n0 -0.2\n2 1\n4 0.5\n6 -0.1\n"


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Landmark ASCII Wavelet\n4\n2\n2.00\n" + COLUMN, {}),
        ("Well 1, 2019\n#STRATA_WPARAMS\n~SR 2\n~TZ 2\n~NS 4\n~PR 0\n" + COLUMN, {}),
        (PETREL + "EOD", {}),
        ("-0.002 -0.2\n0 1\n0.002 0.5\n0.004 -0.1", {}),
        ("amplitude;time_ms\n-0,2;-2\n1;0\n0,5;2\n-0,1;4", {}),
        (COLUMN, {"dt_ms": 2, "first_ms": -2}),
        ("0\n" + COLUMN, {"dt_ms": 2}),
    ],
)
def test_layouts_agree_on_time_zero(tmp_path, text, settings):
    (tmp_path / "w").write_text(text)
    wavelet = read_wavelet(tmp_path / "w", **settings)
    assert (wavelet.amplitude.tolist(), wavelet.dt_ms) == ([0, -0.2, 1, 0.5, -0.1], 2)


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        (COLUMN, {}, "set dt_ms"),
        (COLUMN, {"dt_ms": 2}, "Set first_ms"),
        ("0 1\n2 -0.5\n4 0.2\n6 0\n8 0", {}, "Set first_ms"),
        ("-3 0.1\n-1 1\n1 1\n3 0.1", {}, "no sample at time zero"),
        ("-2 0.1\n0 1\n4 0.1", {}, "evenly"),
        (PETREL, {}, "cut short"),
        (PETREL + "EOD", {"dt_ms": 4}, "sampled at 2 ms"),
        (PETREL.replace("EOH", "avokit wavelet, format 2\nEOH") + "EOD", {}, "Upgrade"),
        ("Landmark ASCII Wavelet\n5\n2\n2.00\n" + COLUMN, {}, "promises 5"),
    ],
)
def test_doubtful_wavelets(tmp_path, text, settings, cause):
    (tmp_path / "w").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_wavelet(tmp_path / "w", **settings)


@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.sampled_from([0.5, 1, 4]), st.text())
def test_round_trip_is_exact_whatever_the_name(tmp_path_factory, half, dt_ms, name):
    path = tmp_path_factory.mktemp("wavelet") / "w"
    wavelet = Wavelet(np.array([*half, -999, *half]), dt_ms)
    write_wavelet(path, wavelet, f"{name}\nEOD")
    read = read_wavelet(path)
    assert (read.amplitude.tolist(), read.dt_ms) == (wavelet.amplitude.tolist(), dt_ms)
