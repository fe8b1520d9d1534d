"""The well tie: shifts first, then wavelets."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from avokit.conditioning.pooling import Pooled, Pooling
from avokit.core.errors import InputError
from avokit.core.seismic import StackSource
from avokit.core.wavelet import Wavelet
from avokit.core.well import Well
from avokit.tie.alignment import Correlogram, joint_shifts
from avokit.tie.extraction import WellPath, check_reaches, extract_stacks
from avokit.tie.least_squares import WaveletFit, fit_wavelets
from avokit.tie.pair import Pair
from avokit.tie.result import Tie, WellTie
from avokit.tie.spectra import Spectra
from avokit.tie.timed import TimedWell, time_wells

Method = Literal["least_squares", "constant_phase"]


def tie_wells(
    wells: Sequence[Well],
    stacks: StackSource,
    *,
    window_ms: tuple[float, float] | None = None,
    wavelet: Method | Wavelet | Sequence[Wavelet] = "least_squares",
    length_ms: float | None = None,
    max_shift_ms: float = 30.0,
) -> Tie:
    """Tie wells to angle stacks, and estimate a wavelet per stack."""
    grid, time = stacks.grid, stacks.time
    window = time.crop(*window_ms) if window_ms else time
    timed = time_wells(wells, grid)
    for well in timed:
        check_reaches(well, grid, window)
    used = [well for well in timed if not well.blind]
    if not used:
        raise InputError("Every well is blind. At least one must inform the wavelets.")

    pooled = Pooled(stacks, Pooling.estimate(stacks))

    def pair_of(well: TimedWell) -> Pair:
        seismic = extract_stacks(pooled, WellPath.through(well, grid, time))
        return Pair.of(well, seismic, time, window)

    pairs = [pair_of(well) for well in used]
    spectra = Spectra.of(pairs)
    length_ms = length_ms or spectra.default_length_ms
    angles = np.mean(stacks.ranges_deg, axis=1)
    if isinstance(wavelet, str):
        statistical = spectra.zero_phase(length_ms)
        correlograms = [Correlogram.of(pair, statistical, spectra, max_shift_ms) for pair in pairs]
        shifts = list(joint_shifts(correlograms, [False] * len(used)))
        pairs = [pair_of(well.delayed(shift)) for well, shift in zip(used, shifts, strict=True)]
        fit = fit_wavelets(pairs, Spectra.of(pairs), angles, length_ms, wavelet == "constant_phase")
    else:
        given = [wavelet] * len(angles) if isinstance(wavelet, Wavelet) else wavelet
        given = [w.resample(time.dt_ms) for w in given]
        shifts = [
            Correlogram.of(pair, given, spectra, max_shift_ms).best_lag_ms() for pair in pairs
        ]
        pairs = [pair_of(well.delayed(shift)) for well, shift in zip(used, shifts, strict=True)]
        cross = sum(np.sum(p.weight * p.seismic * p.synthetic(given), 1) for p in pairs)
        power = sum(np.sum(p.weight * p.synthetic(given) ** 2, 1) for p in pairs)
        scaled = tuple(
            Wavelet(w.amplitude * k, w.dt_ms) for w, k in zip(given, cross / power, strict=True)
        )
        fit = WaveletFit(scaled, np.zeros(len(angles)), tuple(p.synthetic(scaled) for p in pairs))
    ties = []
    for well in timed:
        if well.blind:
            shift = Correlogram.of(pair_of(well), fit.wavelets, spectra, max_shift_ms).best_lag_ms()
            pair = pair_of(well.delayed(shift))
            held_out = pair.synthetic(fit.wavelets)
        else:
            index = used.index(well)
            shift, pair, held_out = shifts[index], pairs[index], fit.held_out[index]
        synthetic = pair.synthetic(fit.wavelets)
        scores = pair.match(synthetic), pair.match(held_out)
        ties.append(
            WellTie(
                well.delayed(shift), float(shift), pair.seismic, synthetic, pair.weight, *scores
            )
        )
    return Tie(fit.wavelets, fit.error, stacks.names, tuple(ties), time)
