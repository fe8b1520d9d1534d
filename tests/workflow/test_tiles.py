import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from avokit import Grid
from avokit.workflow.job.schema import Resources
from avokit.workflow.tiles.regions import tile_regions


@given(st.integers(1, 300), st.integers(1, 300), st.integers(1, 8), st.integers(0, 9))
def test_tiles_cover_every_bin_once_and_fit_the_budget(rows, columns, threads, halo):
    grid, covered = Grid.regular(rows, columns), np.zeros((rows, columns), int)
    for region in tile_regions(grid, Resources(memory_gb=1.5), threads, 100_000, halo):
        covered[region] += 1
        assert threads * 100_000 * covered[grid.widen(region, halo)].size < 1.1e9
    assert np.all(covered == 1)


def test_a_smaller_budget_gives_more_tiles():
    grid = Grid.regular(200, 200)
    roomy, tight = (
        len(tile_regions(grid, Resources(memory_gb=gb), 2, 100_000, 5)) for gb in (4, 0.8)
    )
    assert tight > 5 * roomy
