"""From stacks and background to the batches of traces that the solver takes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from avokit.background.base import Background
from avokit.conditioning.lateral.local_noise import LocalNoise
from avokit.conditioning.lateral.pooling import Pooled, Pooling
from avokit.core.arrays import Array
from avokit.core.faults import Surfaces
from avokit.core.grid import Region
from avokit.core.seismic import StackSource
from avokit.inversion.noise import Noise
from avokit.inversion.sampling import Decimated, Decimation
from avokit.inversion.solver.batch import Batch
from avokit.modelling.variation import WaveletVariation, loss_on_grid


class RegionTraces(NamedTuple):
    """A region's live traces, its dips if traces are coupled, and its undecimated background.

    `recorded` holds the amplitudes before pooling, NaN where muted, and `noise` their local noise.
    """

    batch: Batch
    dips: Array | None
    log_background: Array
    recorded: Array
    noise: Array


@dataclass(frozen=True, eq=False)
class TraceReader:
    """Reads stacks decimated in time, weighted by their local noise, and pooled laterally."""

    decimation: Decimation
    pooling: Pooling | None
    local_noise: LocalNoise | None
    variation: WaveletVariation

    def stacks(self, stacks: StackSource, background: Background) -> Pooled:
        """Return the stacks as the solver gets them."""
        decimated = Decimated(stacks, self.decimation)
        return Pooled(decimated, self.pooling, surfaces_of(background), self.local_noise)

    def read(
        self, stacks: StackSource, background: Background, region: Region, noise: Noise
    ) -> RegionTraces:
        """Return the traces of `region`, weighted by their noise."""
        pooled, recorded, dips, local = self.stacks(stacks, background).read_region(region)
        cubes = background.read(region, self.decimation.fine)
        live = pooled.grid.live
        step = self.decimation.factor
        batch = Batch(
            amplitude=pooled.amplitude[live],
            weights=noise.weights(pooled.fold[live]),
            angle_deg=pooled.angle_deg[live],
            background=cubes.log_elastic[..., ::step][live],
            relative_variance=cubes.relative_variance[..., ::step][live],
            loss_ms=loss_on_grid(self.variation, pooled.grid, pooled.time)[live],
        )
        amplitude = np.where(recorded.fold > 0, recorded.amplitude, np.nan)[live]
        return RegionTraces(batch, dips, cubes.log_elastic, amplitude, local[live])


def surfaces_of(background: Background) -> Surfaces | None:
    """Return the horizons that lateral coupling follows, if there are any."""
    return background.framework.structure if background.framework.names else None
