import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit.core.errors import InputError
from avokit.modelling.wavelets import ormsby, ricker, rotate


def test_ricker_peaks_at_its_frequency_and_has_troughs_where_theory_puts_them():
    wavelet = ricker(25, 0.5)
    assert_allclose(wavelet.band_hz(0.999), 25, atol=1)
    assert wavelet.amplitude.max() == pytest.approx(1)
    trough_ms = abs(wavelet.times_ms[wavelet.amplitude.argmin()])
    assert trough_ms == pytest.approx(1000 * np.sqrt(1.5) / (np.pi * 25), abs=0.25)


def test_ormsby_has_a_trapezium_for_a_spectrum():
    wavelet, frequency = ormsby((5, 12, 45, 65), 2, length_ms=2000), np.arange(0, 120)
    spectrum = np.abs(wavelet.spectrum(frequency))
    expected = np.interp(frequency, (5, 12, 45, 65), (0, 1, 1, 0))
    assert_allclose(spectrum / spectrum[30], expected, atol=0.02)
    assert wavelet.amplitude.max() == pytest.approx(1)


@pytest.mark.parametrize("phase", [-150, -40, 0, 25, 90])
def test_the_phase_asked_for_is_the_phase_read_back(phase):
    for wavelet in ricker(30, 4, phase_deg=phase), ormsby((5, 12, 45, 65), 4, phase_deg=phase):
        assert wavelet.phase_deg == pytest.approx(phase, abs=0.5)


def test_rotation_multiplies_positive_frequencies():
    wavelet, frequency = ricker(30, 2, 400), np.arange(10, 70)
    ratio = rotate(wavelet, 60).spectrum(frequency) / wavelet.spectrum(frequency)
    assert_allclose(ratio, np.exp(1j * np.radians(60)), atol=2e-3)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (ricker, (100, 4), "half of Nyquist"),
        (ricker, (30, 0), "positive sample interval"),
        (ricker, (30, 4, 0.128), "under three samples"),
        (ormsby, ((5, 10, 100, 140), 4), "to 125 Hz"),
        (ormsby, ((10, 60), 4), "four rising corners"),
    ],
)
def test_impossible_wavelets_are_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
