"""The inversion of a survey: planned once, then run on any region alone."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from avokit.background.base import Background
from avokit.conditioning.lateral.pooling import Pooling
from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.facies import Facies
from avokit.core.grid import Grid, Region, within
from avokit.core.kernels import available_cores
from avokit.core.seismic import AngleStacks, Cube, StackSource
from avokit.core.signal import cosine_frequencies
from avokit.core.time import TimeAxis
from avokit.inversion.facies.continuity import continuous_scores
from avokit.inversion.facies.model import FaciesEstimate, FaciesModel, softmax
from avokit.inversion.noise import Noise
from avokit.inversion.planning import MARGIN_MS, Feed, noise_at_wells, surfaces_of, with_blocks
from avokit.inversion.prior import Prior, estimate_prior
from avokit.inversion.realisations import ErrorField
from avokit.inversion.result import Inversion, clip_to_bounds
from avokit.inversion.sampling import Decimation, Thinned
from avokit.inversion.solver.batch import Batch, Estimate, Solved
from avokit.inversion.solver.physics import PHYSICS, PhysicsName
from avokit.inversion.solver.windows import TraceSolver
from avokit.modelling.convolution import convolve
from avokit.templates.trends import ClassModel
from avokit.tie.result import Tie
from avokit.wells.timed import mean_depths

_BEDS_RANGE = 1.7  # bins, over which neighbours vote on a bed's class
_UNCLASSIFIED = 1.3  # strangeness
_STRIP_BINS = 256
_BATCH_SAMPLES = 45_000


@dataclass(frozen=True)
class Options:
    """The choices of `invert`."""

    lateral: bool = True
    physics: PhysicsName = "aki_richards"
    blocky: bool = False
    facies: bool = True
    constrain_density: bool = True
    tolerance: float = 0.1

    def __post_init__(self) -> None:
        if self.physics not in PHYSICS:
            raise InputError(f"physics is {' or '.join(map(repr, PHYSICS))}, not {self.physics!r}.")
        if not 0 < self.tolerance <= 1:
            raise InputError(f"tolerance is above 0 and at most 1, not {self.tolerance}.")


@dataclass(frozen=True, eq=False)
class Inverter:
    """Everything needed to invert any region of one survey.

    Attributes
    ----------
    time
        The window. The solver works on `model_time`, which adds margins, thinned out.
    depth_m
        The wells' mean depth below the datum at the samples of `model_time`.
    sample
        Traces from all over the survey, as the solver gets them.
    """

    time: TimeAxis
    options: Options
    feed: Feed
    noise: Noise
    solver: TraceSolver
    sample: Batch
    depth_m: Array
    pooling_halo: int
    extra_variance: Array
    tie: Tie
    errors: ErrorField
    facies: FaciesModel | None = None
    threads: int = 1  # a job runs tiles side by side instead

    @classmethod
    def plan(
        cls,
        stacks: StackSource,
        tie: Tie,
        background: Background,
        window: TimeAxis,
        options: Options,
    ) -> "Inverter":
        """Estimate the lateral range, the noise and the prior, and prepare the solver."""
        if (
            len(tie.wavelets) != len(stacks.names)
            or tie.time.dt_ms != stacks.time.dt_ms
            or background.grid.shape != stacks.grid.shape
        ):
            raise InputError(
                "The tie and the background must come from the stacks that are inverted."
            )
        fine = stacks.time.crop(window.start_ms - MARGIN_MS, window.end_ms + MARGIN_MS)
        decimation = (
            Decimation(fine, 1) if options.blocky else Decimation.holding(tie.wavelets, fine)
        )
        time, surfaces = decimation.coarse, surfaces_of(background)
        pooling = Pooling.estimate(
            Thinned(stacks, decimation), surfaces, 5 if options.lateral else 2
        )
        if pooling and not options.lateral:
            pooling = pooling.at_most(0)
        feed = Feed(decimation, pooling)
        wavelets = [decimation.wavelet(wavelet) for wavelet in tie.wavelets]
        wells = [well for well in tie.wells if not well.blind and well.spans(fine).sum() > 8]
        noise = noise_at_wells(
            feed.stacks(stacks, background), wells, wavelets, tie.wavelet_error, decimation
        )
        sample = Batch.join(
            [
                feed.traces(stacks, background, patch, noise)[0]
                for patch in stacks.grid.patches(8, 1)
            ]
        )
        error = float(sample.doubt.mean()) * background.error_covariance
        prior = estimate_prior(
            [well.sample(fine) for well in wells], tie.band_hz, background.high_cut_hz, error
        )
        if not options.constrain_density:
            prior = prior.with_free_density()
        solver = TraceSolver.plan(
            time, wavelets, noise, prior, sample, PHYSICS[options.physics], options.tolerance
        )
        if options.blocky:
            solver = with_blocks(solver, noise, sample, wells)
        above = cosine_frequencies(fine.count, fine.dt_ms)
        above = above[(above > 0.85 * time.nyquist_hz) & (above < 0.85 * fine.nyquist_hz)]
        extra = np.einsum("fpp->p", prior.spectrum(above, fine.dt_ms))[:, None] / fine.count
        halo = pooling.halo(surfaces is not None) if pooling else 0
        ranges = pooling.range_bins if pooling else (0, 0)
        steps = np.diff(stacks.grid.lines_of_index(np.arange(2), np.arange(2)))[:, 0]
        spacing = steps * np.maximum(2 * np.array(ranges), 3)
        errors = ErrorField(solver, decimation, window, (spacing[0], spacing[1]))
        depth_m = mean_depths(wells, fine)
        return cls(
            window,
            options,
            feed,
            noise,
            solver,
            sample,
            depth_m,
            halo,
            extra.astype(np.float32),
            tie,
            errors,
        )

    @property
    def model_time(self) -> TimeAxis:
        """The window with its margins."""
        return self.feed.decimation.fine

    @property
    def prior(self) -> Prior:
        """The Gaussian prior."""
        return self.solver.prior

    @property
    def resolved(self) -> dict[str, float]:
        """How much of each property, within the seismic's band, the data determine."""
        return self.solver.resolved(self.tie.band_hz)

    def synthetics(self, background: Array, departure: Array, angle_deg: Array) -> Array:
        """Return the traces of a solution within the window, at angles on `model_time`."""
        smooth = self.feed.decimation.stretch(background, self.model_time)
        model = smooth + self.feed.decimation.refine(departure, self.model_time)
        reflectivity = self.solver.physics.reflectivity(model, angle_deg, smooth)
        return convolve(reflectivity, self.tie.wavelets)[..., self.model_time.samples_of(self.time)]

    @property
    def halo(self) -> int:
        """How many bins around a region affect its result."""
        return self.pooling_halo + self._beds_reach

    @property
    def _beds_reach(self) -> int:
        return self._beds_pooling.halo(True) if self.facies and self._beds_pooling else 0

    @property
    def _beds_pooling(self) -> Pooling | None:
        return self.feed.pooling and self.feed.pooling.at_most(_BEDS_RANGE)

    @property
    def bytes_per_bin(self) -> int:
        """The memory that `invert` needs at its peak: while it pools, or while it finishes."""
        stacks, classes = len(self.tie.wavelets), len(self.facies.names) if self.facies else 0
        coarse, fine = self.solver.time.count, self.model_time.count
        return 4 * max(
            coarse * (10 * stacks + 6), coarse * (24 + 6 * classes) + fine * (11 + classes)
        )

    def with_template(self, template: ClassModel) -> "Inverter":
        """Return the inverter that also classifies, and uses the classes if its options say so."""
        trends = template.trends(self.depth_m[:: self.feed.decimation.factor], self.solver.time)
        model = FaciesModel.train(
            self.solver,
            self.noise,
            self.sample,
            trends,
            self.options.facies,
            self.tie.shift_error_ms,
        )
        return replace(self, facies=model)

    def invert(self, stacks: StackSource, background: Background, region: Region) -> Inversion:
        """Invert the traces of `region`."""
        wider = stacks.grid.widen(region, self._beds_reach)
        solve = partial(self._solve, stacks, background)
        if self.pooling_halo:
            estimate, dips, smooth = solve(wider, self._each)
        else:  # uncoupled traces go through in strips, which stay in the processor's cache
            rows = max(_STRIP_BINS // stacks.grid[wider].shape[1], 1)
            starts = range(wider[0].start, wider[0].stop, rows)
            strips = [(slice(k, min(k + rows, wider[0].stop)), wider[1]) for k in starts]
            parts = self._each(lambda strip: solve(strip, map), strips)
            estimate, dips = Estimate.join([part[0] for part in parts]), None
            smooth = np.concatenate([part[2] for part in parts])
        solved = Solved(estimate, dips, stacks.grid[wider], within(region, wider))
        return self.finish(
            solved, smooth[solved.region][..., self.model_time.samples_of(self.time)]
        )

    def _solve(
        self, stacks: StackSource, background: Background, region: Region, each: Callable
    ) -> tuple[Estimate, Array | None, Array]:
        batch, dips, smooth = self.feed.traces(stacks, background, region, self.noise)
        parts = [batch[part] for part in self._parts(max(len(batch), 1))]
        return Estimate.join(list(each(self.solver.estimate, parts))), dips, smooth

    def finish(self, solved: Solved, background: Array) -> Inversion:
        """Return the result on the window's samples, with facies if there is a template."""
        grid, thinning = solved.grid[solved.region], self.feed.decimation
        estimate, facies = solved.estimate[solved.inner], None
        departure, variance = estimate.departure, estimate.variance
        if self.facies:
            beds = self._beds(solved, self.facies)
            facies = self._classified(beds, self.facies.names, grid)
            if self.options.facies:
                departure, variance = departure + beds.correction, beds.variance
        values, spread = background.copy(), np.zeros_like(background)
        wavelet_variance = np.mean(self.tie.wavelet_error**2, dtype=np.float32)

        def refine(batch: tuple[slice, tuple[Array, Array]]) -> None:
            part, bins = batch
            values[bins] += thinning.refine(departure[part], self.time)
            total = variance[part] + self.extra_variance + wavelet_variance * departure[part] ** 2
            spread[bins] = thinning.stretch(np.sqrt(total), self.time)

        self._each(refine, self._bins(grid))
        clipped = clip_to_bounds(values, grid.live)
        return Inversion(
            values, grid, self.time, spread, background, clipped, facies, self, solved, departure
        )

    def _beds(self, solved: Solved, model: FaciesModel) -> FaciesEstimate:
        parts = (solved.estimate[part] for part in self._parts(len(solved.estimate)))
        beds = FaciesEstimate.join(self._each(model.apply, parts))
        if solved.dips is not None and self._beds_pooling:
            beds = replace(
                beds,
                scores=continuous_scores(
                    beds.scores,
                    solved,
                    self._beds_pooling,
                    model.features.variance,
                    self.solver.time,
                ),
            )
        return beds[solved.inner]

    def _classified(self, beds: FaciesEstimate, names: tuple[str, ...], grid: Grid) -> Facies:
        thinning = self.feed.decimation
        probabilities = np.zeros((*grid.shape, len(names), self.time.count), np.float32)
        codes = np.zeros((*grid.shape, self.time.count), np.uint8)
        for part, bins in self._bins(grid):
            probabilities[bins] = likely = softmax(thinning.refine(beds.scores[part], self.time), 1)
            known = thinning.stretch(beds.strangeness[part], self.time) < _UNCLASSIFIED
            codes[bins] = (likely.argmax(1) + 1) * known
        return Facies(names, probabilities, Cube(codes, grid, self.time, "Facies", "class code"))

    def _bins(self, grid: Grid) -> list[tuple[slice, tuple[Array, Array]]]:
        """Return the live traces in batches, each with its rows and columns."""
        rows, columns = np.nonzero(grid.live)
        return [(part, (rows[part], columns[part])) for part in self._parts(len(rows))]

    def _each(self, work: Callable[[Any], Any], parts: Iterable[Any]) -> list[Any]:
        if self.threads == 1:
            return list(map(work, parts))
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(work, parts))

    def _parts(self, count: int) -> list[slice]:
        size = max(_BATCH_SAMPLES // min(self.solver.time.count, 700), 1)
        return [slice(first, first + size) for first in range(0, count, size)]


def invert(
    stacks: AngleStacks,
    tie: Tie,
    background: Background,
    *,
    window_ms: tuple[float, float] | None = None,
    template: ClassModel | None = None,
    lateral: bool = True,
    physics: PhysicsName = "aki_richards",
    blocky: bool = False,
    constrain_density: bool = True,
    tolerance: float = 0.1,
) -> Inversion:
    """Invert angle stacks for AI, Vp/Vs and density, with their uncertainty.

    The departure m of the three logarithms from the background minimises
    |N^-1/2 (d - G m)|^2 + m' C^-1 m (Buland and Omre, 2003). The prior C comes from the logs and
    the noise N from the ties, so there are no weights to set.

    Parameters
    ----------
    window_ms
        First and last time of the result; by default all of the stacks.
    template
        Its classes supply low frequencies that the wells cannot, and the result has `facies`.
    lateral
        Join each trace with the neighbours that show the same layers.
    physics
        "zoeppritz" is exact, for strong contrasts and far angles, and is solved by Gauss-Newton.
    blocky
        Prefer sharp layers, by total variation.
    constrain_density
        Let density follow AI and Vp/Vs as it does in the logs. Without this it rests on the far
        angles alone.
    tolerance
        The solver's own RMS error, in posterior standard deviations.
    """
    window = stacks.time.crop(*window_ms) if window_ms else stacks.time
    options = Options(lateral, physics, blocky, True, constrain_density, tolerance)
    # The matrices are small: batches side by side use the cores better than BLAS's threads do.
    with threadpool_limits(1):
        inverter = Inverter.plan(stacks, tie, background, window, options)
        if template is not None:
            inverter = inverter.with_template(template)
        return replace(inverter, threads=available_cores()).invert(
            stacks, background, stacks.grid.whole
        )
