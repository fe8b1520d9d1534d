"""Matching stacks by line number and time."""

import pickle

import numpy as np
import pytest
from segy_files import pick, position, survey, write_file

from avokit.core.errors import InputError
from avokit.core.time import TimeAxis
from avokit.io.segy import CubeReader, StackFile, StackReader, read_stacks


def tones(time, *frequencies_hz):
    return sum(np.sin(2e-3 * np.pi * hz * time.times_ms + 1) for hz in frequencies_hz)


def write_trace(path, trace, time):
    fields = survey()[1] | {109: time.start_ms, 117: 1000 * time.dt_ms}
    return write_file(path, np.tile(trace, (12, 1)), fields, binary={3217: 0})


def test_stacks_of_different_extent_are_matched(tmp_path, caplog):
    near_values, near_fields = survey()
    far_values, far_fields = survey((11, 12, 13, 14), (22, 23, 24))
    far = write_file(tmp_path / "far", *pick(far_values, far_fields | {109: 8}, np.s_[::-1]))
    near = write_file(tmp_path / "near", near_values, near_fields)
    reader = StackReader([StackFile("far", far, (20, 30)), StackFile("near", near, (5, 15))])
    stacks = reader.read(reader.grid.whole)

    expected = np.zeros((5, 5, 2, 10))
    expected[:3, :4, 0, :8] = near_values.reshape(3, 4, 8)
    expected[1:, 2:, 1, 2:] = far_values.reshape(4, 3, 8)
    assert stacks.names == ("near", "far") and stacks.time == TimeAxis(0, 4, 10)
    np.testing.assert_array_equal(stacks.amplitude, expected)
    np.testing.assert_array_equal(stacks.fold, expected != 0)
    np.testing.assert_array_equal(stacks.grid.live, expected.any(axis=(2, 3)))
    x, _ = position(stacks.grid.inlines[:, None], stacks.grid.crosslines)
    np.testing.assert_allclose(stacks.grid.x, x, rtol=0, atol=1e-3)
    for region in (np.s_[3:, :2], np.s_[:1, :], np.s_[1:4, 1:5]):
        piece = pickle.loads(pickle.dumps(reader.piece(region)))
        found = piece.read(piece.grid.whole, reader.time[8:]).amplitude
        np.testing.assert_array_equal(found, expected[region][..., 8:])
    assert caplog.text.count("matched by line number") == 2


@pytest.mark.parametrize(
    ("source", "target", "aliased_hz"),
    [
        (TimeAxis(0, 4, 300), TimeAxis(200, 2, 400), ()),
        (TimeAxis(1, 4, 300), TimeAxis(200, 4, 200), ()),
        (TimeAxis(0, 2, 600), TimeAxis(200, 4, 200), (180,)),
    ],
)
def test_resampling_keeps_the_band_and_does_not_alias(tmp_path, source, target, aliased_hz):
    reader = CubeReader(write_trace(tmp_path / "a", tones(source, 20, 90, *aliased_hz), source))
    cube = reader.read_on(reader.grid, target)
    # Linear interpolation would be out by half the amplitude of the 90 Hz tone.
    np.testing.assert_allclose(cube.values[1, 2], tones(target, 20, 90), atol=3e-3)


def test_resampling_keeps_a_mute(tmp_path):
    coarse, fine = TimeAxis(0, 4, 100), TimeAxis(0, 2, 220)
    muted = np.where(coarse.times_ms < 100, 0, tones(coarse, 20))
    near = write_trace(tmp_path / "near", tones(fine, 20), fine)
    stacks = read_stacks({near: (5, 15), write_trace(tmp_path / "far", muted, coarse): (20, 30)})
    assert stacks.time == fine
    recorded = (fine.times_ms >= 100) & (fine.times_ms <= 396)
    np.testing.assert_array_equal(stacks.fold[0, 0, 1], recorded)


@pytest.mark.parametrize(
    ("byte", "added", "message"),
    [(189, 50, "share no bin"), (109, 900, "share no time"), (181, 9000, "900 m apart")],
)
def test_stacks_that_do_not_belong_together(tmp_path, byte, added, message):
    values, fields = survey()
    near = write_file(tmp_path / "near", values, fields)
    far = write_file(tmp_path / "far", values, fields | {byte: fields.get(byte, 0) + added})
    with pytest.raises(InputError, match=message):
        read_stacks({near: (5, 15), far: (20, 30)})


def test_bad_ranges_and_names():
    with pytest.raises(InputError, match="not a range"):
        read_stacks({"a": (30, 20)})
    with pytest.raises(InputError, match="distinct names"):
        read_stacks({"a": (5, 15), "b": (5, 15)})
