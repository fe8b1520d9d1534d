"""The well tie: shifts first, then wavelets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.seismic import StackSource
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.modelling.wavelets import rotate
from avokit.tie import quality
from avokit.tie.alignment import Correlogram, joint_shifts, shifts_for
from avokit.tie.placement import NearWells, Placement
from avokit.tie.result import Tie, WellTie
from avokit.tie.stretch import KNOT_MS, find_stretch
from avokit.tie.wavelets import estimators
from avokit.tie.wavelets.least_squares import WaveletFit, fit_wavelets
from avokit.tie.wavelets.spectra import Spectra
from avokit.wells.extraction import check_reaches
from avokit.wells.timed import time_wells

Method = Literal["least_squares", "constant_phase", "white", "statistical"]


def tie_wells(
    wells: Sequence[Well],
    stacks: StackSource,
    *,
    window_ms: tuple[float, float] | None = None,
    wavelet: Method | Wavelet | Sequence[Wavelet] = "least_squares",
    length_ms: float | None = None,
    phase_deg: float | None = None,
    rescale: bool = True,
    wavelet_wells: Sequence[str] | None = None,
    max_shift_ms: float | None = None,
    stretch: float = 0.0,
    search_bins: int = 0,
) -> Tie:
    """Tie wells to angle stacks, and find a wavelet for each stack.

    Each well gets a bulk shift, found without regard to phase or polarity, unless it has its own
    `shift_ms` or `tie_points`. The wavelets then carry phase, polarity and scale.

    Parameters
    ----------
    wells
        Each with a sonic log, checkshots and a position.
    stacks
        The angle stacks.
    window_ms
        The times that are tied; by default wherever there are logs and seismic.
    wavelet
        A method, or known wavelets: one for all stacks, or one for each.
    length_ms
        Of estimated wavelets; by default two periods of the band's low edge.
    phase_deg
        The phase of "statistical" wavelets; by default the wells give it.
    rescale
        Fit the scale and polarity of known wavelets to the seismic.
    wavelet_wells
        The names of the wells that inform the wavelets; by default all that are not blind.
    max_shift_ms
        By default 30, or 100 for a well whose times are rough.
    stretch
        The largest relative change of interval velocity that smooth stretch and squeeze may make.
    search_bins
        Move each well by up to this many bins, to where it ties best.

    Returns
    -------
    Tie
        The wavelets, and each well's tie.
    """
    if not 0 <= stretch <= 0.5 or search_bins < 0 or (max_shift_ms or 0) < 0:
        raise InputError(
            "stretch is from 0 to 0.5, and search_bins and max_shift_ms are not negative."
        )
    window = stacks.time.crop(*window_ms) if window_ms else stacks.time
    timed = time_wells(wells, stacks.grid)
    seismic = NearWells(stacks, window, search_bins + 1)
    places = [Placement.of(*pair, seismic, max_shift_ms) for pair in zip(wells, timed, strict=True)]
    for place in places:
        check_reaches(place.well, stacks.grid, window)
    informs = _informing(wells, wavelet_wells)
    estimator = _WaveletMethod.of(
        wavelet, stacks, [places[k] for k in informs], length_ms, phase_deg, rescale
    )
    if search_bins:
        places = [
            place.best_nearby(search_bins, estimator.shapes, estimator.spectra) for place in places
        ]
    places, fit = _align(places, informs, estimator)
    ties = _assess(places, informs, fit, estimator.spectra, search_bins, stretched=False)
    if stretch:
        for k, (well, place) in enumerate(zip(wells, places, strict=True)):
            if well.shift_ms is None and not well.tie_points and place.pair.length_ms > KNOT_MS:
                places[k] = place.delayed(
                    find_stretch(place.pair, fit.wavelets, estimator.spectra, stretch)
                )
        places, fit = _align(places, informs, estimator)
        # A tie that stood without stretch stands; any other must beat what stretch gives by chance.
        ties = [
            new
            if rigid.poor
            else replace(new, poor=False, chance_correlation=rigid.chance_correlation)
            for rigid, new in zip(
                ties,
                _assess(places, informs, fit, estimator.spectra, search_bins, stretched=True),
                strict=True,
            )
        ]
    pairs = [places[k].pair for k in informs]
    shift_error_ms = 0.0
    if estimator.free_phase and all(places[k].limit_ms for k in informs):
        shift_error_ms = quality.shift_error_ms(
            [ties[k] for k in informs],
            [p.length_ms for p in pairs],
            _bandwidth_hz(fit, estimator.spectra),
        )
    explained = estimators.predictability(pairs, fit.wavelets)
    tie = Tie(
        fit.wavelets, fit.error, explained, shift_error_ms, stacks.names, tuple(ties), stacks.time
    )
    around = [
        Correlogram.of(p.pair, fit.wavelets, estimator.spectra, min(p.limit_ms, 30)) for p in places
    ]
    quality.warn_about(tie, around, [place.limit_ms for place in places])
    return tie


@dataclass(frozen=True, eq=False)
class _WaveletMethod:
    """How the wavelets are to be found. `shapes` stand in for them until the wells are aligned."""

    method: str
    shapes: Sequence[Wavelet]
    free_phase: bool
    spectra: Spectra
    angles_deg: Array
    length_ms: float
    phase_deg: float | None

    @classmethod
    def of(
        cls,
        wavelet: str | Wavelet | Sequence[Wavelet],
        stacks: StackSource,
        places: Sequence[Placement],
        length_ms: float | None,
        phase_deg: float | None,
        rescale: bool,
    ) -> "_WaveletMethod":
        pairs = [place.pair for place in places]
        if not any(np.any(pair.weight * pair.seismic) for pair in pairs):
            raise InputError(
                "The seismic is muted or dead wherever the wells have logs in the window. "
                "Check the wells' positions, the window and the angles."
            )
        spectra = Spectra.of(pairs)
        angles = np.mean(stacks.ranges_deg, axis=1)
        length_ms = length_ms or spectra.default_length_ms
        if isinstance(wavelet, str):
            if wavelet not in get_args(Method):
                raise InputError(
                    f"wavelet is one of {get_args(Method)} or a Wavelet, not {wavelet!r}."
                )
            if phase_deg is not None and wavelet != "statistical":
                raise InputError(
                    f'phase_deg goes with "statistical" wavelets; "{wavelet}" finds the phase.'
                )
            shapes = [rotate(shape, phase_deg or 0) for shape in spectra.zero_phase(length_ms)]
            return cls(wavelet, shapes, phase_deg is None, spectra, angles, length_ms, phase_deg)
        given = [wavelet] * len(angles) if isinstance(wavelet, Wavelet) else wavelet
        if len(given) != len(angles):
            raise InputError(
                f"There are {len(given)} wavelets for {len(angles)} stacks. Give one, or one each."
            )
        shapes = [shape.resample(stacks.time.dt_ms) for shape in given]
        return cls(
            "scaled" if rescale else "fixed", shapes, False, spectra, angles, length_ms, None
        )

    def shifts(self, places: Sequence[Placement]) -> Array:
        reach = max(place.limit_ms for place in places)
        lags = [
            Correlogram.of(p.pair, self.shapes, self.spectra, reach).within(p.limit_ms)
            for p in places
        ]
        return (
            joint_shifts(lags)
            if self.free_phase
            else shifts_for(lags, either_sign=self.method != "fixed")
        )

    def fit(self, places: Sequence[Placement]) -> WaveletFit:
        pairs = [place.pair for place in places]
        spectra = Spectra.of(pairs)
        if self.method in ("least_squares", "constant_phase"):
            return fit_wavelets(
                pairs, spectra, self.angles_deg, self.length_ms, self.method == "constant_phase"
            )
        methods: dict[str, estimators.Estimator] = {
            "white": partial(estimators.white, spectra=spectra, length_ms=self.length_ms),
            "statistical": partial(
                estimators.statistical,
                spectra=spectra,
                length_ms=self.length_ms,
                phase_deg=self.phase_deg,
            ),
            "scaled": partial(estimators.scaled, shapes=self.shapes),
            "fixed": lambda _: (self.shapes, np.zeros(len(self.shapes))),
        }
        return estimators.cross_validated(methods[self.method], pairs)


def _informing(wells: Sequence[Well], names: Sequence[str] | None) -> list[int]:
    unknown = set(names or ()) - {well.name for well in wells}
    if unknown:
        raise InputError(
            f"The wavelets are to come from {sorted(unknown)}, but there is no such well."
        )
    chosen = [
        k for k, well in enumerate(wells) if not well.blind and (not names or well.name in names)
    ]
    if not chosen:
        raise InputError(
            "Every well that could inform the wavelets is blind. At least one must not be."
        )
    return chosen


def _align(
    places: Sequence[Placement], informs: list[int], estimator: _WaveletMethod
) -> tuple[list[Placement], WaveletFit]:
    """Shift the wells that inform the wavelets, fit the wavelets, then shift the other wells."""
    shifts = dict(zip(informs, estimator.shifts([places[k] for k in informs]), strict=True))
    moved = [place.delayed(shifts[k]) if k in shifts else place for k, place in enumerate(places)]
    fit = estimator.fit([moved[k] for k in informs])
    for k, place in enumerate(places):
        if k not in informs and place.limit_ms:
            lags = Correlogram.of(place.pair, fit.wavelets, estimator.spectra, place.limit_ms)
            moved[k] = place.delayed(lags.best_lag_ms())
    return moved, fit


def _assess(
    places: Sequence[Placement],
    informs: list[int],
    fit: WaveletFit,
    spectra: Spectra,
    search_bins: int,
    stretched: bool,
) -> list[WellTie]:
    held_out = dict(zip(informs, fit.held_out, strict=True))
    ties = []
    width_hz = _bandwidth_hz(fit, spectra)
    for k, place in enumerate(places):
        pair = place.pair
        synthetic = place.pair.synthetic(fit.wavelets)
        held_out_correlation = pair.match(held_out.get(k, synthetic))
        trials = (1 + 2e-3 * place.limit_ms * width_hz) * (1 + search_bins) ** 2
        freedoms = 1 + stretched * (round(pair.length_ms / KNOT_MS) + 1)
        chance = quality.chance_correlation(pair.length_ms, width_hz, trials, freedoms)
        shift_ms, velocity_change = place.changes()
        ties.append(
            WellTie(
                well=place.well,
                shift_ms=shift_ms,
                velocity_change=velocity_change,
                moved_bins=place.moved_bins,
                seismic=pair.seismic,
                synthetic=synthetic,
                weight=pair.window,
                correlation=pair.match(synthetic),
                held_out_correlation=held_out_correlation,
                chance_correlation=chance,
                poor=quality.is_poor(held_out_correlation, chance),
            )
        )
    return ties


def _bandwidth_hz(fit: WaveletFit, spectra: Spectra) -> float:
    """Noise widens the seismic's band, and a poor fit the wavelets': the narrower one is taken."""
    own = np.median([np.ptp(wavelet.band_hz()) for wavelet in fit.wavelets])
    return max(min(float(own), float(np.ptp(spectra.band_hz))), 2.0)
