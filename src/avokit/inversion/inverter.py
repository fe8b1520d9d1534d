"""The inversion of a survey: planned once, then run on any region alone."""

from dataclasses import dataclass

import numpy as np

from avokit.background.base import Background
from avokit.core.arrays import Array
from avokit.core.grid import Region
from avokit.core.seismic import AngleStacks, StackSource
from avokit.core.signal import cosine_frequencies, fade_in, low_pass
from avokit.core.time import TimeAxis
from avokit.inversion.batch import Batch, Estimate
from avokit.inversion.likelihood import Likelihood, Sensitivity
from avokit.inversion.linear import LinearSolver, Typical, cosine_basis
from avokit.inversion.noise import Noise, estimate_noise
from avokit.inversion.prior import Prior, estimate_prior
from avokit.inversion.result import Inversion, clip_to_bounds
from avokit.inversion.sampling import Decimation
from avokit.inversion.uncertainty import VarianceTable
from avokit.tie.extraction import WellPath, extract_stacks
from avokit.tie.pair import Pair
from avokit.tie.result import Tie
from avokit.tie.timed import mean_depths

MARGIN_MS = 60.0  # reflections this far outside the window still reach into it
_BATCH = 128


@dataclass(frozen=True, eq=False)
class Inverter:
    """Everything that is learnt from the wells and the survey before any trace is solved."""

    time: TimeAxis
    decimation: Decimation
    prior: Prior
    noise: Noise
    solver: LinearSolver
    variances: VarianceTable
    depth_m: Array
    halo: int = 0

    @classmethod
    def plan(
        cls, stacks: StackSource, tie: Tie, background: Background, window: TimeAxis
    ) -> "Inverter":
        """Estimate prior and noise, and decompose the typical trace."""
        fine = stacks.time.crop(window.start_ms - MARGIN_MS, window.end_ms + MARGIN_MS)
        decimation = Decimation.holding(tie.wavelets, fine)
        time, grid = decimation.coarse, stacks.grid
        wavelets = [decimation.wavelet(wavelet) for wavelet in tie.wavelets]
        wells = [well for well in tie.wells if not well.blind]
        thinned = _Thinned(stacks, decimation)
        along = [
            extract_stacks(thinned, WellPath.through(well, grid, time).nearest()) for well in wells
        ]
        pairs = [
            Pair.of(well, seismic, time, time) for well, seismic in zip(wells, along, strict=True)
        ]
        noise = estimate_noise(
            np.array([pair.seismic for pair in pairs]),
            np.array([pair.synthetic(wavelets) for pair in pairs]),
            np.array([a.fold * (pair.weight > 0) for a, pair in zip(along, pairs, strict=True)]),
            time.dt_ms,
            None,
            tie.wavelet_error,
        )
        batches = [
            _batch(thinned.read(region), background, region, noise) for region in grid.patches(6, 3)
        ]
        sample = Batch(
            *(
                np.concatenate(part)
                for part in zip(*(vars(b).values() for b in batches), strict=True)
            )
        )
        typical = Typical(
            sample.angle_deg.mean(0),
            np.sqrt(np.mean(sample.weights**2, 0)),
            sample.background.mean(0),
        )
        doubt = float(sample.doubt.mean())
        band = np.median([wavelet.band_hz() for wavelet in wavelets], 0)
        logs = [well.sample(fine) for well in wells]
        prior = estimate_prior(
            logs, (band[0], band[1]), background.high_cut_hz, doubt * background.error_covariance
        )
        frequency, cosines = cosine_basis(time, max(w.band_hz(0.05)[1] for w in wavelets))
        solver = LinearSolver(
            Likelihood(wavelets, noise), typical, cosines, prior.spectrum(frequency, time.dt_ms)
        )
        above = cosine_frequencies(fine.count, fine.dt_ms)
        above = above[(above > frequency[-1]) & (above < 0.85 * fine.nyquist_hz)]
        unseen = np.einsum("fpp->p", prior.spectrum(above, fine.dt_ms)) / fine.count
        return cls(
            window,
            decimation,
            prior,
            noise,
            solver,
            VarianceTable(solver, time, prior.high_cut_hz, doubt, unseen),
            mean_depths(wells, fine),
        )

    @property
    def model_time(self) -> TimeAxis:
        """The window with its margins; `depth_m` gives the wells' mean TVDSS at its samples."""
        return self.decimation.fine

    def simulate(self, logs: Array, generator: np.random.Generator) -> Array:
        """Return what the inversion makes of logs (well, 3, model_time) at a typical place."""
        fine, coarse, typical = self.model_time, self.decimation.coarse, self.solver.typical
        held = low_pass(logs, fine.dt_ms, 0.7 * coarse.nyquist_hz, coarse.nyquist_hz)[
            ..., :: self.decimation.factor
        ]
        mean = held.mean(0)
        low = low_pass(held - mean, coarse.dt_ms, *self.prior.high_cut_hz)
        # A background that knows this share of the low frequencies has the error that wells showed.
        known = np.clip(
            1 - np.mean(np.diag(self.prior.background_error)[:2] / low.var((0, 2))[:2]), 0, 1
        )
        background = low_pass(mean, coarse.dt_ms, *self.prior.high_cut_hz) + known * low
        background = (background + np.sqrt(known * (1 - known)) * np.roll(low, 1, 0)).astype(
            np.float32
        )
        shape = (len(logs), *typical.weights.shape)
        angle, weights = (np.broadcast_to(x, shape) for x in (typical.angle_deg, typical.weights))
        amplitude = self.solver.likelihood.traces(
            Sensitivity.linear(angle, held[:, 1]).reflectivity(held)
        )
        amplitude += self.noise.draw(shape, generator) / np.where(weights > 0, weights, np.inf)
        estimate = self.estimate(
            Batch(amplitude, weights, angle, background, np.ones_like(background[:, 0]))
        )
        return self.decimation.refine(background + estimate.departure, self.time)

    def estimate(self, batch: Batch) -> Estimate:
        """Solve a batch of traces."""
        sensitivity = Sensitivity.linear(batch.angle_deg, batch.background[:, 1])
        residual = batch.amplitude - self.solver.likelihood.traces(
            sensitivity.reflectivity(batch.background)
        )
        coordinates = self.solver.solve(residual, sensitivity, batch.weights, 0.05)
        return Estimate(self.solver.model(coordinates), self.variances.posterior(batch))

    def invert(self, stacks: StackSource, background: Background, region: Region) -> Inversion:
        """Invert the traces of `region`."""
        whole = _batch(self.decimation.stacks(stacks.read(region)), background, region, self.noise)
        cubes = background.read(region, self.time)
        values, spread = cubes.log_elastic, np.zeros_like(cubes.log_elastic)
        rows, columns = np.nonzero(cubes.grid.live)
        for first in range(0, len(rows), _BATCH):
            part = slice(first, first + _BATCH)
            estimate = self.estimate(Batch(*(x[part] for x in vars(whole).values())))
            values[rows[part], columns[part]] += self.decimation.refine(
                estimate.departure, self.time
            )
            spread[rows[part], columns[part]] = self.decimation.refine(
                np.sqrt(estimate.variance), self.time
            )
        return Inversion(
            values, cubes.grid, self.time, spread, clip_to_bounds(values, cubes.grid.live), self
        )


@dataclass(frozen=True)
class _Thinned:
    stacks: StackSource
    decimation: Decimation

    def read(self, region: Region) -> AngleStacks:
        return self.decimation.stacks(self.stacks.read(region))


def _batch(stacks: AngleStacks, background: Background, region: Region, noise: Noise) -> Batch:
    live, time = stacks.grid.live, stacks.time
    cubes = background.read(region, time)
    weights = noise.weights(stacks.fold[live]) * fade_in(
        np.ones(time.count, bool), round(40 / time.dt_ms)
    )
    return Batch(
        stacks.amplitude[live],
        weights,
        stacks.angle_deg[live],
        cubes.log_elastic[live],
        cubes.doubt[live],
    )


def invert(
    stacks: AngleStacks,
    tie: Tie,
    background: Background,
    *,
    window_ms: tuple[float, float] | None = None,
) -> Inversion:
    """Invert angle stacks for AI, Vp/Vs and density."""
    window = stacks.time.crop(*window_ms) if window_ms else stacks.time
    return Inverter.plan(stacks, tie, background, window).invert(
        stacks, background, stacks.grid.whole
    )
