"""From the earth in time to NMO-corrected gathers, flaws included.

Each bin is modelled as flat layers: primaries only, with no NMO stretch or transmission loss.
"""

import numpy as np
from scipy import fft, ndimage

from avokit.core.arrays import Array
from avokit.core.seismic import Gathers
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.modelling.avo import zoeppritz
from avokit.modelling.survey.definition import SurveyDefinition


def incidence_angles(offsets_m: Array, times_ms: Array, rms: Array, interval: Array) -> Array:
    """Return degrees (..., offset, time) from velocities (..., time), after Walden (1991).

    sin(angle) = x V_interval/(V_rms^2 t), where t is the time on the hyperbola at offset x.
    It shares no code with the stacking's angles, so that the survey is a fair test of them.
    """
    offsets = offsets_m[:, None]
    rms = rms[..., None, :]
    interval = interval[..., None, :]
    path = np.sqrt((rms * times_ms / 1000) ** 2 + offsets**2)
    return np.degrees(np.arcsin(np.minimum(offsets * interval / (rms * path), 1)))


def record_inline(
    elastic: Array,
    velocities: Array,
    fine: TimeAxis,
    wavelet: Wavelet,
    delay_ms: Array,
    definition: SurveyDefinition,
) -> tuple[Array, Array]:
    """Return clean traces, and False where they are muted; both (crossline, offset, time).

    `elastic` is Vp, Vs and density, and `velocities` the smooth RMS and interval velocity, each
    (crossline, time) on the `fine` axis that `wavelet` shares. `delay_ms` (crossline, time) is
    the residual moveout at the far offset, on the record's samples.
    """
    offsets = definition.offsets_m.astype(np.float32)
    times = definition.time.times_ms
    interfaces = (fine.times_ms[:-1] + fine.dt_ms / 2).astype(np.float32)
    angle = incidence_angles(offsets, interfaces, *velocities[..., 1:])
    # Muted reflections still ring into live samples, so they stay, but at a bounded angle.
    bounded = np.minimum(angle, definition.mute_deg + 3)
    upper = [*elastic[..., :-1]]
    lower = [*elastic[..., 1:]]
    reflectivity = np.empty_like(angle)
    for k in range(len(offsets)):  # an offset at a time fits the cache
        reflectivity[:, k] = zoeppritz(upper, lower, bounded[:, k]).real

    length = fft.next_fast_len(fine.count + len(wavelet.amplitude), real=True)
    spectrum = fft.rfft(wavelet.amplitude.astype(np.float32), length)
    traces = fft.irfft(fft.rfft(reflectivity, length) * spectrum, length)
    source_ms = times - delay_ms[:, None] * (offsets[:, None] / offsets[-1]) ** 2
    index = (source_ms - interfaces[0] - wavelet.times_ms[0]) / fine.dt_ms

    steep = angle[..., np.searchsorted(interfaces, times)] > definition.mute_deg
    muted = np.logical_or.accumulate(steep[..., ::-1], -1)[..., ::-1]
    return take_between(traces, index), ~muted


def residual_moveout(definition: SurveyDefinition, random: np.random.Generator) -> Array:
    """Return the delay in ms at the far offset, (inline, crossline, time)."""
    shape = (*definition.grid.shape, definition.time.count)
    field = random.standard_normal((3, 4, 2 + round(np.ptp(definition.time.times_ms) / 300)))
    for size, count in zip(field.shape, shape, strict=True):  # a cubic spline along each axis
        spline = ndimage.zoom(np.eye(size), (1, count / size), mode="mirror")
        field = np.tensordot(field, spline, (0, 0))
    return definition.residual_moveout_ms * np.tanh(field)


def degrade(
    signal: Array, live: Array, definition: SurveyDefinition, random: np.random.Generator
) -> Gathers:
    """Add noise in a band wider than the signal's, mute, and lose some traces."""
    time = definition.time
    corners = definition.wavelet_corners_hz
    frequency = fft.rfftfreq(time.count, time.dt_ms / 1000)
    band = np.interp(frequency, np.multiply(corners, [0.5, 0.5, 1.3, 1.3]), [0, 1, 1, 0])
    white = random.standard_normal(signal.shape, np.float32)
    noise = fft.irfft(fft.rfft(white) * band.astype(np.float32), time.count)
    noise *= definition.noise * np.sqrt(np.mean(signal[live] ** 2)) / noise.std()

    draw = random.random(signal.shape[:3])
    missing = (draw < definition.missing_traces) & (draw < draw.max(-1, keepdims=True))
    order = np.argsort(missing, axis=-1, kind="stable")
    amplitude = np.where(live & ~missing[..., None], signal + noise, 0)
    offsets = np.where(missing, np.nan, definition.offsets_m)
    packed = *np.indices(order.shape)[:2], order
    return Gathers(amplitude[packed], offsets[packed], definition.grid, time)


def take_between(values: Array, index: Array) -> Array:
    """Interpolate linearly along the last axis, at a fractional `index` of as many dimensions."""
    first = np.clip(index.astype(np.intp), 0, values.shape[-1] - 2)
    before, after = (np.take_along_axis(values, first + step, -1) for step in (0, 1))
    return before + (after - before) * (index - first).astype(values.dtype)
