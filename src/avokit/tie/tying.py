"""The well tie: shifts, drift and wavelets, each in turn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.core.errors import InputError
from avokit.core.seismic import StackSource
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.tie import quality
from avokit.tie.alignment import Correlogram
from avokit.tie.method import Method, WaveletMethod
from avokit.tie.placement import USUAL_SHIFT_MS, NearWells, Placement
from avokit.tie.result import Tie, WellTie
from avokit.tie.variation import find_variation
from avokit.tie.wavelets.estimators import predictability
from avokit.tie.wavelets.least_squares import WaveletFit
from avokit.wells.extraction import check_reaches
from avokit.wells.timed import time_wells

_LOWEST_Q = 10  # nothing that is worth inverting loses more
_DRIFT_PASSES = 2  # the second has the wavelets of the first; a third changes little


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
    stretch: float | None = None,
    search_bins: int = 0,
    attenuation: bool | None = None,
    q: float | None = None,
    nmo_stretch: bool | None = None,
) -> Tie:
    """Tie wells to angle stacks, and find a wavelet for each stack.

    Each well gets a bulk shift, found without regard to phase or polarity, and a smooth drift if
    that gains more than it would on unrelated logs. The wavelets then carry phase, polarity and
    scale; a well that ties much worse than the others counts less in them. A well's own `shift_ms`
    is kept as it is. Its `tie_points` are kept too, and the drift passes through them.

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
        By default 30, rising to 100 for logs far from any checkshot. Zero keeps the wells' times.
    stretch
        The largest relative change of interval velocity that drift may make. By default it is 0.1
        (less between dense checkshots), and a drift must beat chance. With a value, every well
        gets its best drift; with zero, none does.
    search_bins
        Move each well by up to this many bins, to where it ties best.
    attenuation
        Let the wavelets lose high frequencies with time and place. By default they do where the
        data show it beyond chance; True uses the estimate of Q however weak, and False none.
    q
        The effective quality factor of the seismic as processed, in place of the estimate.
    nmo_stretch
        Let each wavelet follow its stack's angle as that changes. By default it does if the
        stretch changes by more than 4 %.

    Returns
    -------
    Tie
        The wavelets, and each well's tie.
    """
    if not 0 <= (stretch or 0) <= 0.5 or search_bins < 0 or (max_shift_ms or 0) < 0:
        raise InputError(
            "stretch is from 0 to 0.5, and search_bins and max_shift_ms are not negative."
        )
    if q is not None and (attenuation is False or not q >= _LOWEST_Q):
        raise InputError(f"q is at least {_LOWEST_Q}, and cannot go with attenuation switched off.")
    window = stacks.time.crop(*window_ms) if window_ms else stacks.time
    seismic = NearWells(stacks, window, search_bins + 1)
    timed = time_wells(wells, stacks.grid)
    for well in timed:
        check_reaches(well, stacks.grid, window)
    places = [Placement.of(*pair, seismic, max_shift_ms) for pair in zip(wells, timed, strict=True)]
    informs = _informing(wells, wavelet_wells)
    method = WaveletMethod.of(
        wavelet, stacks, [places[k] for k in informs], length_ms, phase_deg, rescale
    )
    if search_bins:
        places = [place.best_nearby(search_bins, method.shapes, method.spectra) for place in places]

    aligned = _align(places, informs, method)
    ties = _assess(aligned, method, search_bins, {})

    # Wavelets that were fitted to nothing but poor ties are worse than the seismic's own spectra.
    wavelets = method.shapes if all(ties[k].poor for k in informs) else aligned.fit.wavelets
    may_drift = stretch or (stretch is None and max_shift_ms != 0)
    drifts = _drifts(places, wavelets, ties, method, stretch) if may_drift else {}
    rigid = list(places)
    for _ in range(_DRIFT_PASSES if drifts else 0):
        for k in drifts:
            places[k] = rigid[k].drifted(wavelets, method.spectra, method.phases, stretch)
        aligned = _align(places, informs, method)
        ties = _assess(aligned, method, search_bins, drifts)
        wavelets = aligned.fit.wavelets

    weights = quality.reliabilities(ties)
    if any(weights[k] < 1 for k in informs) and any(weights[k] for k in informs):
        informs = [k for k in informs if weights[k]]
        for k in informs:
            places[k] = replace(places[k], reliability=weights[k])
        aligned = _align(places, informs, method)
        ties = _assess(aligned, method, search_bins, drifts)

    variation = find_variation(
        [aligned.places[k] for k in informs],
        aligned.fit.wavelets,
        method,
        attenuation=attenuation,
        q=q,
        nmo_stretch=nmo_stretch,
    )
    if variation.active:
        places = [replace(p, variation=variation, wavelets=aligned.fit.wavelets) for p in places]
        aligned = _align(places, informs, method)
        ties = _assess(aligned, method, search_bins, drifts)
    ties = [replace(tie, reliability=weight) for tie, weight in zip(ties, weights, strict=True)]
    return replace(_finish(aligned, ties, method, stacks), variation=variation)


@dataclass(frozen=True, eq=False)
class _Aligned:
    """All wells after their bulk shifts, and the wavelets that those in `informs` give."""

    places: list[Placement]
    informs: list[int]
    fit: WaveletFit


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


def _align(places: Sequence[Placement], informs: list[int], method: WaveletMethod) -> _Aligned:
    """Shift the wells that inform the wavelets, fit the wavelets, then shift the other wells."""
    shifts = dict(zip(informs, method.shifts([places[k] for k in informs]), strict=True))
    moved = [place.delayed(shifts[k]) if k in shifts else place for k, place in enumerate(places)]
    fit = method.fit([moved[k].pair for k in informs])
    for k, place in enumerate(places):
        if k not in informs and place.limit_ms:
            lags = Correlogram.of(place.pair, fit.wavelets, method.spectra, place.limit_ms)
            moved[k] = place.delayed(lags.best_lag_ms())
    return _Aligned(moved, informs, fit)


def _drifts(
    places: Sequence[Placement],
    wavelets: Sequence[Wavelet],
    ties: Sequence[WellTie],
    method: WaveletMethod,
    stretch: float | None,
) -> dict[int, float]:
    """Return the wells whose drift is kept, each with the parameters that count against its tie."""
    kept = {}
    for k, (place, tie) in enumerate(zip(places, ties, strict=True)):
        if search := place.drift_search(wavelets, method.spectra, method.phases, stretch):
            test = search.against_chance()
            if stretch or test.passed:
                # A tie that stood without drift stands. Any other must beat what drift gives.
                kept[k] = test.freedoms if tie.poor else 0.0
    return kept


def _assess(
    aligned: _Aligned, method: WaveletMethod, search_bins: int, drifts: Mapping[int, float]
) -> list[WellTie]:
    held_out = dict(zip(aligned.informs, aligned.fit.held_out, strict=True))
    width_hz = _bandwidth_hz(aligned.fit, method)
    ties = []
    for k, place in enumerate(aligned.places):
        pair = place.pair
        synthetic = pair.synthetic(aligned.fit.wavelets)
        held_out_correlation = pair.match(held_out.get(k, synthetic))
        trials = (1 + 2e-3 * place.limit_ms * width_hz) * (1 + search_bins) ** 2
        chance = quality.chance_correlation(pair.length_ms, width_hz, trials, 1 + drifts.get(k, 0))
        delay_ms = place.delay_in_window_ms()
        ties.append(
            WellTie(
                well=place.well,
                shift_ms=float(delay_ms.mean()),
                velocity_change=place.velocity_change(),
                moved_bins=place.moved_bins,
                seismic=pair.seismic,
                synthetic=synthetic,
                weight=pair.window,
                correlation=pair.match(synthetic),
                held_out_correlation=held_out_correlation,
                chance_correlation=chance,
                poor=quality.is_poor(held_out_correlation, chance),
                start=place.start,
                drift_ms=float(np.ptp(delay_ms)),
                drift_kept=k in drifts,
            )
        )
    return ties


def _finish(
    aligned: _Aligned, ties: Sequence[WellTie], method: WaveletMethod, stacks: StackSource
) -> Tie:
    """Return the tie, and warn of what is doubtful in it."""
    fit = aligned.fit
    informing = [aligned.places[k] for k in aligned.informs]
    shift_error_ms = 0.0
    if method.free_phase and all(place.limit_ms for place in informing):
        shift_error_ms = quality.shift_error_ms(
            [ties[k] for k in aligned.informs],
            [place.pair.length_ms for place in informing],
            _bandwidth_hz(fit, method),
        )
    tie = Tie(
        wavelets=fit.wavelets,
        wavelet_error=fit.error,
        predictability=predictability([place.pair for place in informing], fit.wavelets),
        shift_error_ms=shift_error_ms,
        stack_names=stacks.names,
        ties=tuple(ties),
        time=stacks.time,
    )
    correlograms = [
        Correlogram.of(p.pair, fit.wavelets, method.spectra, min(p.limit_ms, USUAL_SHIFT_MS))
        for p in aligned.places
    ]
    quality.warn_about(tie, correlograms, [place.limit_ms for place in aligned.places])
    return tie


def _bandwidth_hz(fit: WaveletFit, method: WaveletMethod) -> float:
    """Noise widens the seismic's band, and a poor fit the wavelets': the narrower one is taken."""
    own = np.median([np.ptp(wavelet.band_hz()) for wavelet in fit.wavelets])
    return max(min(float(own), float(np.ptp(method.spectra.band_hz))), 2.0)
