"""Times from the datums, against values worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

import avokit
from avokit import Datums, Deviation, Grid, InputError, Logs, Well

SEA = {"elevation_m": 0, "water_depth_m": 150, "water_velocity": 1500}
HIGH_DATUM = {"elevation_m": 500, "ground_elevation_m": 400, "replacement_velocity": 2000}
LOW_DATUM = {"elevation_m": 300, "ground_elevation_m": 400}


def well_from(top_m, kb_m, **keywords):
    md_m = np.arange(top_m, top_m + 500, 0.5)
    return Well("W", Logs(md_m, {"vp": np.full(len(md_m), 3000.0)}), kb_m=kb_m, **keywords)


def timed(well, **levels):
    anchored = avokit.anchor_to_datums(well, Datums(**levels))
    assert anchored.checkshots.rough
    return avokit.time_wells([anchored], Grid.regular(1, 1))[0]


@pytest.mark.parametrize(
    ("top_m", "kb_m", "levels", "top_ms"),
    [
        # 150 m of water take 200 ms, and 300 m of rock at 2000 m/s take 300.
        (480, 30, SEA | {"overburden_velocity": 2000}, 500),
        # From 1500 to 3000 m/s, 300 m take 2 x 300 x ln 2 / 1500 s.
        (480, 30, SEA, 200 + 277.259),
        # A datum 50 m above the sea adds 40 ms at 2500 m/s.
        (480, -20, SEA | {"elevation_m": 50, "replacement_velocity": 2500}, 40 + 200 + 277.259),
        # A datum 15 m under water leaves 135 m of it.
        (480, 45, SEA | {"elevation_m": -15}, 180 + 277.259),
        # The sonic starts at the sea bed, from which depths count.
        (0, -150, SEA, 200),
        # On land, with the drill floor 5 m above ground: 100 m of replacement, 200 m of rock.
        (205, -95, HIGH_DATUM | {"overburden_velocity": 2500}, 100 + 160),
        (205, -95, HIGH_DATUM, 100 + 162.186),  # 2 x 200 x ln 1.5 / 1000 s
        # With the datum 100 m below ground, only the 100 m of rock below it count.
        (205, 105, LOW_DATUM | {"overburden_velocity": 2500}, 80),
        (205, 105, LOW_DATUM | {"replacement_velocity": 3000}, 66.667),
        # The sonic starts 60 m above the datum, and needs no other velocity.
        (45, 105, LOW_DATUM, -40),
    ],
)
def test_the_top_of_the_sonic_is_timed_from_the_datum(top_m, kb_m, levels, top_ms):
    well = timed(well_from(top_m, kb_m), **levels)
    np.testing.assert_allclose(well.twt_ms, top_ms + (well.md_m - top_m) / 1.5, atol=0.001)


def test_a_slanted_hole_counts_vertical_depth():
    slant = Deviation(np.array([0, 3000.0]), np.full(2, 60.0), np.zeros(2))
    well = well_from(960, 30, deviation=slant, inline=1, crossline=1)
    assert timed(well, **SEA, overburden_velocity=2000).twt_ms[0] == pytest.approx(500)


def test_casing_at_the_top_of_the_sonic_does_not_steer_the_trend():
    well = well_from(480, 30)
    well.logs.curves["vp"][:60] = 5350
    shots = avokit.anchor_to_datums(well, Datums(**SEA)).checkshots
    assert shots.twt_ms[-1] == pytest.approx(477.259, abs=0.001)
    assert shots.source == (
        "the datums: 150 m of water at 1500 m/s, 300 m of rock on a trend from 1500 m/s to the "
        "sonic's 3000 m/s"
    )


def test_only_a_long_trend_is_warned_of(caplog):
    avokit.anchor_to_datums(well_from(480, 30), Datums(**SEA))
    avokit.anchor_to_datums(well_from(1680, 30), Datums(**SEA, overburden_velocity=2000))
    assert not caplog.text
    avokit.anchor_to_datums(well_from(1680, 30), Datums(**SEA))
    assert "1386 ms of rock above the sonic are timed by a trend" in caplog.text


@pytest.mark.parametrize(
    ("kb_m", "levels", "words"),
    [
        (None, SEA, "Set kb_m"),
        (30, {"elevation_m": 0}, "either water_depth_m"),
        (30, SEA | {"ground_elevation_m": 5}, "either water_depth_m"),
        (30, SEA | {"water_depth_m": -150}, "as a positive depth"),
        (30, SEA | {"water_velocity": 4856}, "water_velocity is 4856. Give it in m/s"),
        (30, SEA | {"elevation_m": -200}, "below the sea bed"),
        (30, SEA | {"water_depth_m": 492}, "starts at 480 m TVD, above the sea bed at 522 m"),
        (405, HIGH_DATUM, "505 m above the ground"),  # an elevation given as kb_m
        (5, LOW_DATUM, "95 m below the ground"),  # the rig's height given as kb_m
        (-95, HIGH_DATUM | {"replacement_velocity": None}, "needs replacement_velocity"),
        (105, LOW_DATUM, "needs replacement_velocity"),
    ],
)
def test_levels_that_are_missing_or_cannot_be_are_refused(kb_m, levels, words):
    with pytest.raises(InputError, match=words):
        avokit.anchor_to_datums(well_from(480, kb_m), Datums(**levels))


def test_a_well_without_a_sonic_is_refused():
    well = replace(well_from(480, 30), logs=Logs(np.arange(9.0), {"density": np.full(9, 2.2)}))
    with pytest.raises(InputError, match="no P sonic"):
        avokit.anchor_to_datums(well, Datums(**SEA))
