"""The power of multiples by time and moveout, and the filters that predict them from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from avokit.conditioning.demultiple import radon
from avokit.conditioning.demultiple.residuals import LEAST_FOLD
from avokit.conditioning.demultiple.sample import Sample, signal_band
from avokit.conditioning.demultiple.windows import Windows
from avokit.core.arrays import Array
from avokit.core.printing import short_repr

_FITTED_FREQUENCIES = 32  # at most, in each window; the powers are shared by all
_LEAST_NOISE = 0.03  # of the stack's power: near mutes, even noise-free data fit no better
_CHUNK_SAMPLES = 1_000_000  # bounds the memory that spectra take
# Gently curved events with more than this share of the flat events' power are taken for primaries
# with a poor velocity, since leaving multiples does less harm than removing primaries.
_STRONGEST_GENTLE = 0.5


@dataclass(frozen=True, eq=False)
class WindowModel:
    """What the gathers hold in one time window.

    Attributes
    ----------
    live : bool array (offset,)
        The offsets that are mostly outside the mute. Moveouts are those at the last of them.
    power, chosen : arrays (moveout + 2,)
        The power of each parabola and higher term of AVO, and the share that is multiples.
    noise : array (frequency,)
        The power of what is left.
    flat : float
        The stack's power, in the unit of `power`.
    """

    live: Array
    power: Array
    chosen: Array
    noise: Array
    flat: float


@dataclass(frozen=True, eq=False)
class MultipleModel:
    """A `WindowModel` by the number of each window that has enough traces, and what they share.

    Attributes
    ----------
    spectrum : array (frequency,)
        The amplitude spectrum of all events, within `band`.
    """

    offsets: Array
    windows: Windows
    moveout_ms: Array
    band: slice
    spectrum: Array
    parts: dict[int, WindowModel]

    __repr__ = short_repr

    @classmethod
    def fit(
        cls,
        sample: Sample,
        residuals: Array,
        offsets: Array,
        windows: Windows,
        span_ms: tuple[float, float],
    ) -> "MultipleModel":
        """Fit each window of `residuals`, which is the sample's `alone` or `pooled`."""
        stack_power = np.mean(np.abs(windows.spectra(sample.stack)) ** 2, 0)
        power = stack_power.mean(0)
        band = signal_band(power)
        spectrum = np.sqrt(power[band] / power[band].sum()).astype(np.float32)
        step_ms = 1000 / (3 * windows.frequency_hz[band][-1])  # a third of the shortest period
        count = int(np.ceil(span_ms[1] / step_ms))
        model = cls(offsets, windows, step_ms * np.arange(-count, count + 1), band, spectrum, {})
        spectra = windows.spectra(residuals)[..., band]
        cover = windows.cut(sample.live) @ windows.taper**2
        parts = {}
        for number in range(windows.count):
            live = cover[:, number] > 0.5 * cover[:, number].max()
            data = spectra[:, :, number].T
            flat = float(stack_power[number, band].sum())
            if live.sum() >= LEAST_FOLD and data[:, live].any() and flat > 0:
                parts[number] = model._fit_window(data, live, flat)
        return replace(model, parts=model._with_multiples_chosen(parts, span_ms[0]))

    @property
    def multiple_power(self) -> Array:
        """The multiples' power, as (window, moveout)."""
        power = np.zeros((self.windows.count, len(self.moveout_ms)))
        for number, part in self.parts.items():
            power[number] = (part.power * part.chosen)[: len(self.moveout_ms)]
        return power

    @property
    def flat_power(self) -> Array:
        """The stack's power in each window; NaN where there are too few traces."""
        power = np.full(self.windows.count, np.nan)
        power[list(self.parts)] = [part.flat for part in self.parts.values()]
        return power

    @property
    def mean_moveout_ms(self) -> Array:
        """The multiples' mean moveout in each window, at its last live offset; NaN if none."""
        power = self.multiple_power
        return power @ self.moveout_ms / np.where(power.any(1), power.sum(1), np.nan)

    def dominated(self, least_ms: float) -> Array:
        """Return whether events with this much moveout or more outweigh the stack, by part."""
        down = np.flatnonzero(self.moveout_ms >= least_ms)
        return np.array([part.power[down].sum() > part.flat for part in self.parts.values()])

    def predict(self, residuals: Array) -> Array:
        """Return the multiples (..., offset, time) that left these residuals."""
        gathers = residuals.reshape(-1, *residuals.shape[-2:])
        multiples = np.empty_like(gathers)
        size = max(_CHUNK_SAMPLES // gathers[0].size, 1)
        for first in range(0, len(gathers), size):
            spectra = self.windows.spectra(gathers[first : first + size])
            found = np.zeros_like(spectra)
            for number, matrices in self._filters.items():
                data = np.ascontiguousarray(spectra[:, :, number, self.band].T)
                found[:, :, number, self.band] = (matrices @ data).T
            multiples[first : first + size] = self.windows.traces(found)
        return multiples.reshape(residuals.shape)

    @cached_property
    def _filters(self) -> dict[int, Array]:
        filters = {}
        for number, part in self.parts.items():
            if part.chosen.any():
                operator, rows = self._operator(part.live, slice(None))
                filters[number] = radon.wiener_filter(
                    operator, rows, part.power, part.noise, part.chosen
                )
        return filters

    def _operator(self, live: Array, frequencies: slice) -> tuple[Array, Array]:
        """Return the parabolas and higher AVO, and the rows that take out flat events."""
        squared = (self.offsets / self.offsets[live][-1]) ** 2
        frequency_hz = self.windows.frequency_hz[self.band][frequencies]
        curved = radon.parabolas(frequency_hz, squared, self.moveout_ms)
        terms = radon.higher_avo(squared, live)
        flat = np.broadcast_to(terms, (len(curved), *terms.shape))
        operator = np.concatenate([curved, flat], 2) * self.spectrum[frequencies, None, None]
        return operator, radon.beyond_primaries(squared, live)

    def _fit_window(self, data: Array, live: Array, flat: float) -> WindowModel:
        """Return the window with all that curves down chosen."""
        numbers = np.arange(len(data))
        some = slice(None, None, -(-len(data) // _FITTED_FREQUENCIES))
        operator, rows = self._operator(live, some)
        floor = _LEAST_NOISE * flat * self.spectrum[some] ** 2
        power, noise = radon.fit_powers(rows @ data[some], rows @ operator, floor)
        curved = power[: len(self.moveout_ms)]
        # What curves up shows how much of the same moveout is noise, AVO or poor NMO.
        chosen = np.clip(1 - curved[::-1] / (curved + 1e-30), 0, 1)
        return WindowModel(
            live=live,
            power=power,
            chosen=np.pad(chosen, (0, radon.HIGHER_TERMS)),
            noise=np.interp(numbers, numbers[some], noise),
            flat=flat,
        )

    def _with_multiples_chosen(
        self, parts: dict[int, WindowModel], least_ms: float
    ) -> dict[int, WindowModel]:
        """Keep only the parabolas that cannot well be primaries."""
        moveout_ms = np.pad(self.moveout_ms, (0, radon.HIGHER_TERMS))
        gentle = (moveout_ms >= least_ms / 2) & (moveout_ms < 2 * least_ms)
        excess = {
            number: np.sum(part.power * part.chosen * gentle) - _STRONGEST_GENTLE * part.flat
            for number, part in parts.items()
        }
        undercorrected = sum(excess.values()) > 0
        narrowed = {}
        for number, part in parts.items():
            # A mute cuts a multiple's moveout, but not below what trim statics is there to remove.
            reach = (self.offsets[part.live][-1] / self.offsets[-1]) ** 2
            limit_ms = least_ms * (2 if undercorrected else max(reach, 0.5))
            chosen = part.chosen * (moveout_ms >= limit_ms) * (excess[number] <= 0)
            narrowed[number] = replace(part, chosen=chosen)
        return narrowed
