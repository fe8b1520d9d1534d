import numpy as np
import pytest

import avokit


@pytest.fixture
def gather():
    """Angles of 2.5 to 59.5 degrees, muted beyond 20 above 1400 ms."""
    angles = np.arange(2.5, 60)
    time = avokit.TimeAxis(1000, 4, 200)
    muted = (angles[:, None] > 20) & (time.times_ms < 1400)
    return avokit.Gathers.from_array(~muted, angles, time, "angle")


@pytest.mark.parametrize(
    ("window_ms", "farthest", "count"), [((1000, 1300), 20, 3), ((1500, 1700), 42, 6)]
)
def test_default_angles_follow_the_mute_and_stop_at_42_degrees(gather, window_ms, farthest, count):
    ranges = avokit.default_angles(gather, window_ms=window_ms)
    assert ranges == avokit.split_angles((2, farthest), count)


def test_a_range_that_leaves_a_stack_empty_is_refused(gather):
    with pytest.raises(
        avokit.InputError, match="no trace falls in the stack at 20-30, 30-40 degrees"
    ):
        avokit.default_angles(gather, window_ms=(1000, 1300), range_deg=(0, 40), count=4)
