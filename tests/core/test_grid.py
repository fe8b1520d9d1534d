import numpy as np
import pytest

from avokit import Grid, InputError


def test_a_piece_of_a_grid_is_found_in_its_place():
    grid = Grid(100 + 2 * np.arange(6), 7 + np.arange(9), np.ones((6, 9), bool))
    assert grid.region_of(grid[2:5, 1:3]) == (slice(2, 5), slice(1, 3))
    with pytest.raises(InputError, match="not a piece"):
        grid.region_of(Grid.regular(2, 2))
