"""The work on a region of the survey. Any region gives the values that the whole would."""

import numpy as np

from avokit.background.base import Background
from avokit.core.arrays import Array
from avokit.core.grid import Region, within
from avokit.core.seismic import StackSource
from avokit.inversion.batching import batches, map_on_threads
from avokit.inversion.plan import Plan
from avokit.inversion.posterior import Posterior
from avokit.inversion.result import Inversion, finish
from avokit.inversion.solver.batch import Estimate, Solution
from avokit.inversion.traces import TraceReader

_STRIP_BINS = 256  # uncoupled traces go through in strips that stay in the processor's cache


def invert_region(
    plan: Plan, stacks: StackSource, background: Background, region: Region, threads: int = 1
) -> Inversion:
    """Invert the traces of `region`. The stacks and background must include `plan.halo`."""
    model = plan.model
    reader = TraceReader(model.decimation, model.pooling, model.variation)

    def solve(part: Region, threads: int = 1) -> tuple[Estimate, Array | None, Array]:
        batch, dips, log_background = reader.read(stacks, background, part, model.noise)
        pieces = [batch[some] for some in batches(max(len(batch), 1), model.solver.time)]
        estimate = Estimate.join(map_on_threads(model.solver.estimate, pieces, threads))
        return estimate, dips, log_background

    wider = stacks.grid.widen(region, plan.facies_halo)
    if plan.pooling_halo:
        estimate, dips, log_background = solve(wider, threads)
    else:
        estimates, _, backgrounds = zip(
            *map_on_threads(solve, _strips(wider), threads), strict=True
        )
        estimate = Estimate.join(estimates)
        dips = None
        log_background = np.concatenate(backgrounds)
    solution = Solution(estimate, dips, stacks.grid[wider], within(region, wider))
    posterior = Posterior(
        solution=solution,
        model=model,
        facies=plan.facies,
        facies_in_cubes=plan.options.facies,
        disputed_variance=background.disputed_variance(region),
    )
    return finish(posterior, log_background[solution.region][..., model.window], threads)


def _strips(region: Region) -> list[Region]:
    rows, columns = region
    step = max(_STRIP_BINS // (columns.stop - columns.start), 1)
    starts = range(rows.start, rows.stop, step)
    return [(slice(first, min(first + step, rows.stop)), columns) for first in starts]
