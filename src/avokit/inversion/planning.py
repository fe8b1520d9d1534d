"""What is learnt from the wells and a sample of the survey before any trace is solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.background.base import Background
from avokit.conditioning.lateral.pooling import Pooled, Pooling
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.grid import Region
from avokit.core.seismic import StackSource
from avokit.core.signal import low_pass
from avokit.core.wavelet import Wavelet
from avokit.inversion.noise import Noise, estimate_noise
from avokit.inversion.sampling import Decimation, Thinned
from avokit.inversion.simulation import record
from avokit.inversion.solver.batch import Batch
from avokit.inversion.solver.windows import TraceSolver
from avokit.tie.pair import Pair
from avokit.wells.extraction import WellPath, extract_stacks
from avokit.wells.timed import TimedWell

MARGIN_MS = 60.0  # reflections this far outside a window still reach into it
_NOISY_COPIES = 8


@dataclass(frozen=True, eq=False)
class Feed:
    """The way from stacks and background to the solver's batches."""

    decimation: Decimation
    pooling: Pooling | None

    def stacks(self, stacks: StackSource, background: Background) -> Pooled:
        """Return the stacks as the solver gets them."""
        return Pooled(Thinned(stacks, self.decimation), self.pooling, surfaces_of(background))

    def traces(
        self, stacks: StackSource, background: Background, region: Region, noise: Noise
    ) -> tuple[Batch, Array | None, Array]:
        """Return the live traces of `region`, its dips if they are coupled, and its background."""
        pooled, dips = self.stacks(stacks, background).read_with_dips(region)
        cubes, live = background.read(region, self.decimation.fine), pooled.grid.live
        smooth, doubt = (
            x[..., :: self.decimation.factor][live]
            for x in (cubes.log_elastic, cubes.relative_variance)
        )
        weights = noise.weights(pooled.fold[live])
        return (
            Batch(pooled.amplitude[live], weights, pooled.angle_deg[live], smooth, doubt),
            dips,
            cubes.log_elastic,
        )


def surfaces_of(background: Background) -> Array | None:
    """Return the horizons that lateral coupling follows, if there are any."""
    return background.framework.surfaces if background.framework.names else None


def noise_at_wells(
    stacks: Pooled,
    wells: Sequence[TimedWell],
    wavelets: Sequence[Wavelet],
    wavelet_error: Array,
    decimation: Decimation,
) -> Noise:
    """Return the noise of the stacks as the solver gets them, at the wells' nearest traces."""
    time, grid = decimation.coarse, stacks.stacks.grid
    paths = [(well, WellPath.through(well, grid, time).nearest()) for well in wells]
    along = [(well, extract_stacks(stacks, path)) for well, path in paths if path.inside.any()]
    edge = min(round(MARGIN_MS / time.dt_ms), time.count // 5)
    pairs = [
        Pair.of(well, seismic, time, time[edge : time.count - edge]) for well, seismic in along
    ]
    if not any(pair.weight.any() for pair in pairs):
        raise InputError(
            f"No well has both logs and seismic within {time.start_ms:g}-{time.end_ms:g} ms, so "
            "prior and "
            "noise cannot be estimated. Widen the inversion's window to take in some logs."
        )
    return estimate_noise(
        np.array([pair.seismic for pair in pairs]),
        np.array([pair.synthetic(wavelets) for pair in pairs]),
        np.array(
            [
                seismic.fold * (pair.weight > 0)
                for (_, seismic), pair in zip(along, pairs, strict=True)
            ]
        ),
        time.dt_ms,
        stacks.pooling.random if stacks.pooling else None,
        wavelet_error,
    )


def with_blocks(
    solver: TraceSolver, noise: Noise, sample: Batch, wells: Sequence[TimedWell]
) -> TraceSolver:
    """Return the solver with total variation, its strength chosen on the wells' synthetics."""
    generator = np.random.default_rng(0)
    samples = [well.sample(solver.time) for well in wells] * _NOISY_COPIES
    logs = np.array([well.log_elastic for well in samples], np.float32)
    smooth = low_pass(logs, solver.time.dt_ms, *solver.prior.high_cut_hz).astype(np.float32)
    places = replace(sample[generator.integers(len(sample), size=len(logs))], background=smooth)
    logged = np.array([well.logged for well in samples])
    return solver.with_blocks(record(solver, noise, logs, places, generator), logs, logged)
