from types import SimpleNamespace

import numpy as np
import pytest

import avokit


def everywhere(log_elastic, grid):
    return np.broadcast_to(log_elastic, (*grid.shape, *log_elastic.shape))


def test_a_known_error_is_scored_as_such(tie, stacks):
    well = tie.wells[0]
    logs = well.sample(stacks.time).log_elastic
    mirrored = 2 * logs.mean(1, keepdims=True) - logs
    inversion = SimpleNamespace(
        log_elastic=everywhere(logs + 0.05, stacks.grid),
        log_background=everywhere(mirrored, stacks.grid),
        log_std=everywhere(np.full_like(logs, 0.1), stacks.grid),
        grid=stacks.grid,
        time=stacks.time,
        inferred=(),
    )
    for scores in avokit.score_wells(inversion, tie)[well.name]["scores"].values():
        assert scores["error_percent"] == pytest.approx(5, abs=0.01)
        assert scores["in_band_r"] == 1
        assert scores["background_in_band_r"] == -1
