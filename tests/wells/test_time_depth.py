"""A tied well's time-depth table, and its file."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from synthetics import Layers

import avokit
from avokit import Checkshots, Datums, Deviation, Grid, InputError, Logs, Well

MD = np.arange(1000, 2000.1, 0.5)
LOGS = Logs(MD, {"vp": np.full(len(MD), 2500.0)})


def in_time(well):
    return avokit.time_wells([well], Grid.regular(1, 1))[0]


def table_of(well, shift_ms=0.0):
    return avokit.time_depth_table(well, in_time(well).delayed(shift_ms))


def test_the_datum_and_sea_bed_stay_and_the_rock_above_the_sonic_takes_up_the_shift():
    datums = Datums(elevation_m=0, water_depth_m=148, overburden_velocity=2000)
    table = table_of(avokit.anchor_to_datums(Well("W", LOGS, kb_m=52), datums), shift_ms=200)
    assert_allclose(table.md_m[:4], [52, 200, 1000, 1005])
    assert_allclose(table.tvdss_m[:4], [0, 148, 948, 953])
    assert_allclose(table.twt_ms[:4], [0, 200, 1200, 1204])
    assert_allclose(table.interval_velocity[[0, 1, 2, -1]], [1480, 1600, 2500, 2500])


def test_checkshots_beyond_the_sonic_follow_it_along_a_slanted_hole():
    slant = Deviation(np.array([0, 900.0]), np.full(2, 60.0), np.zeros(2))
    shots = Checkshots(np.array([250, 500, 1000, 1300.0]), np.array([300, 500, 900, 1100.0]), "tvd")
    well = Well(
        "W", LOGS, replace(shots, depth_m=shots.depth_m - 20, depth="tvdss"), slant, kb_m=20
    )
    table = table_of(well, shift_ms=10)
    levels = [0, 1, 2, -2, -1]
    assert_allclose(table.md_m[levels], [40, 500, 1000, 2000, 2600])
    assert_allclose(table.tvd_m[levels], [20, 250, 500, 1000, 1300])
    assert_allclose(table.twt_ms[levels], [0, 306, 510, 910, 1110], atol=1e-3)


@pytest.mark.parametrize("shift_ms", [-20, 0, 60])
def test_a_shift_that_no_rock_could_take_up_starts_the_table_at_the_sonic(shift_ms):
    well = Well("W", LOGS, Checkshots(np.array([1000.0]), np.array([10.0])), kb_m=990)
    table = table_of(well, shift_ms)
    assert table.md_m[0] == (1000 if shift_ms else 990)
    assert table.interval_velocity.min() >= 2000


def test_an_unknown_datum_is_written_as_null(tmp_path):
    shots = Checkshots(np.array([500, 1000, 2000.0]), np.array([500, 1000, 1800.0]))
    avokit.write_time_depth(tmp_path / "W.txt", table_of(Well("W", LOGS, shots), shift_ms=5))
    rows = np.loadtxt(tmp_path / "W.txt")
    assert_allclose(rows[:2], [[500, 500, -999.25, 505, 2000], [1000, 1000, -999.25, 1005, 2500]])
    assert_allclose(avokit.read_checkshots(tmp_path / "W.txt").twt_ms, rows[:, 3])


@pytest.mark.parametrize("name", ["W", "15/9-F-11 (ft), one-way 1: TVD\nø"])
@pytest.mark.parametrize("kb_m", [25, -80])
def test_the_file_read_as_checkshots_gives_the_same_times(tmp_path, caplog, name, kb_m):
    well = Layers().well(name, kb_m=kb_m)
    start = in_time(well)
    tied = start.delayed(8 + 6 * np.sin(start.twt_ms / 200))
    table = avokit.time_depth_table(well, tied)
    avokit.write_time_depth(tmp_path / "W.txt", table)
    lines = (tmp_path / "W.txt").read_text(encoding="utf-8").splitlines()
    assert lines[0] == "# avokit time-depth table, format version 1"
    assert sum(line.startswith("#") for line in lines) == 7
    caplog.clear()
    shots = avokit.read_checkshots(tmp_path / "W.txt")
    assert not caplog.text
    assert (shots.depth, shots.depth_m[0], shots.twt_ms[0]) == ("md", kb_m, 0)
    assert_allclose(shots.twt_ms, table.twt_ms, atol=0.001)
    assert_allclose(in_time(replace(well, checkshots=shots)).twt_ms, tied.twt_ms, atol=0.05)


def test_another_wells_times_are_refused():
    with pytest.raises(InputError, match="Wells A and B differ"):
        avokit.time_depth_table(Layers().well("A"), in_time(Layers().well("B")))
