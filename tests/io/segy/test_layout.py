"""Byte order, sample formats, time axes and damaged files."""

import json

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st
from segy_files import survey, write_file

from avokit.core.errors import InputError
from avokit.core.time import TimeAxis
from avokit.io.segy import (
    CubeReader,
    SegyOptions,
    describe_segy,
    looks_like_segy,
    read_cube,
    read_gathers,
)
from avokit.io.segy.formats import decode


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.sgy"


def flat(cube):
    return cube.values.reshape(-1, cube.time.count)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 16])
def test_every_format_in_either_byte_order(path, code, order):
    values, fields = survey()
    values = values % 120 - (0 if code >= 10 else 60)
    cube = read_cube(write_file(path, values, fields, code, order))
    assert cube.values.dtype == np.float32
    np.testing.assert_array_equal(flat(cube), values)


def test_ibm_floats_decode_to_known_values_even_when_unnormalised():
    words = {0xC276A000: -118.625, 0x41100000: 1, 0x42010000: 1, 0x40000000: 0, 0x3F800000: 1 / 32}
    raw = np.array([list(words)], ">u4").view(np.uint8)
    assert decode(raw, "ibm", ">")[0].tolist() == list(words.values())


def test_ibm_zeros_with_an_exponent_stay_zero(path):
    values, fields = survey()
    values[:, 0] = 0
    data = bytearray(write_file(path, values, fields, 1).read_bytes())
    data[3840 :: 240 + 32] = b"\x40" * len(values)  # segyio reads 0x40000000 as 0.03125
    path.write_bytes(data)
    np.testing.assert_array_equal(flat(read_cube(path)), values)


@pytest.mark.parametrize(("true", "label", "name"), [(5, 1, "ieee"), (1, 5, "ibm")])
def test_mislabelled_floats_are_caught_and_can_be_overridden(path, true, label, name):
    _, fields = survey()
    values = np.random.default_rng(0).normal(0, 500, (12, 200)).astype(np.float32)
    np.testing.assert_allclose(
        flat(read_cube(write_file(path, values, fields, true))), values, 1e-6
    )
    write_file(path, values, fields, true, binary={3225: label})
    with pytest.raises(InputError, match=f'sample_format = "{name}"'):
        read_cube(path)
    np.testing.assert_allclose(flat(read_cube(path, sample_format=name)), values, 1e-6)


@pytest.mark.parametrize("code", [0, 4, 99])
@pytest.mark.parametrize("order", "><")
def test_an_unknown_format_is_never_taken_as_ibm(path, code, order):
    values, fields = survey()
    write_file(path, values, fields, 3, order, {3225: code})
    with pytest.raises(InputError, match="sample_format"):
        read_cube(path)
    np.testing.assert_array_equal(flat(read_cube(path, sample_format="int16")), values)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("samples", [8, 257])  # 257 reads the same in both byte orders
def test_su(tmp_path, order, samples):
    values = np.random.default_rng(0).normal(size=(3, samples)).astype(np.float32)
    d1_d2 = {181: 0x3B83126F, 189: 0x3F800000}  # floats of SU's own, where SEG-Y has X and inline
    fields = {21: 700, 37: [100, 200, 300], **d1_d2}
    path = write_file(tmp_path / "gather", values, fields, order=order, su=True)
    gathers = read_gathers(path)
    assert looks_like_segy(path) and gathers.time == TimeAxis(0, 4, samples)
    assert gathers.grid.crosslines.tolist() == [700] and gathers.grid.x is None
    np.testing.assert_array_equal(gathers.amplitude[0, 0], values)


@pytest.mark.parametrize(
    ("texts", "binary"),
    [
        (["one", "two"], {}),
        (["one", "((SEG: EndText))"], {3505: -1}),
        ([], {3505: 77}),
        ([], {3221: 0}),
        ([], {3221: 1500}),
    ],
)
def test_extended_text_headers_and_stale_binary_headers(path, texts, binary):
    values, fields = survey()
    cube = read_cube(write_file(path, values, fields, binary=binary, texts=texts))
    np.testing.assert_array_equal(flat(cube), values)


@pytest.mark.parametrize("su", [False, True])
def test_truncation_is_explained(path, su):
    path.write_bytes(write_file(path, *survey(), su=su).read_bytes()[:-10])
    assert looks_like_segy(path)
    with pytest.raises(InputError, match=r"truncated.*11 traces of 8 ieee samples.*262 bytes over"):
        read_cube(path)


def test_a_wrong_sample_count_that_divides_the_file_is_not_believed(path):
    values, fields = survey()
    write_file(path, values, fields, binary={3221: 2 * 8 + 60})  # two traces pass for one
    np.testing.assert_array_equal(flat(read_cube(path)), values)


def test_other_files_are_refused(tmp_path):
    table = "depth\ttime\r\n" + "1000\t0.9\r\n" * 900
    contents = [b"", bytes(9000), table.encode(), table.encode("utf-16"), b"\n" * 9000]
    for number, content in enumerate(contents):
        (tmp_path / f"{number}.sgy").write_bytes(content)
    for path in [*tmp_path.iterdir(), tmp_path, tmp_path / "missing.sgy"]:
        assert not looks_like_segy(path)
        with pytest.raises(InputError, match=path.name):
            read_cube(path)


@pytest.mark.parametrize(
    ("binary", "trace", "expected"),
    [
        (2000, 0, 2),
        (0, 2000, 2),
        (-2, 2000, 2),
        (40_000, 40_000, 40),
        (0, 0, None),
        (2000, 4000, None),
        (2000, [2000] * 11 + [1000], None),
        (4, 4, None),
        (80_000, 80_000, None),
    ],
)
def test_the_interval_is_never_guessed(path, binary, trace, expected):
    values, fields = survey()
    write_file(path, values, fields | {117: trace}, binary={3217: binary})
    assert describe_segy(path)["dt_ms"] == expected
    assert read_cube(path, dt_ms=3).time.dt_ms == 3
    if expected is None:
        with pytest.raises(InputError, match="dt_ms"):
            read_cube(path)


@pytest.mark.parametrize(
    ("delay", "scalar", "ms"), [(500, 0, 500), (10215, -10, 1021.5), (-2, 10, -20)]
)
def test_delay_and_its_scalar(path, delay, scalar, ms):
    values, fields = survey()
    write_file(path, values, fields | {109: delay, 215: scalar})
    assert read_cube(path).time.start_ms == ms
    assert read_cube(path, start_ms=0).time.start_ms == 0


def test_a_rubbish_time_scalar(path, caplog):
    values, fields = survey()
    fields |= {109: 500, 215: 37}
    assert read_cube(write_file(path, values, fields)).time.start_ms == 500
    assert "byte 215" in caplog.text
    with pytest.raises(InputError, match="start_ms"):
        read_cube(write_file(path, values, fields, binary={3501: 0x100}))


def test_traces_are_placed_at_their_own_delays(path):
    values, fields = survey()
    reader = CubeReader(write_file(path, values, fields | {109: [100, 108] * 6}))
    expected = np.zeros((12, 10))
    expected[::2, :8], expected[1::2, 2:] = values[::2], values[1::2]
    assert reader.time == TimeAxis(100, 4, 10)
    for samples in (slice(None), slice(0, 2), slice(1, 9)):
        cube = reader.read(reader.grid.whole, reader.time[samples])
        np.testing.assert_array_equal(flat(cube), expected[:, samples])
    with pytest.raises(InputError, match="start_ms"):
        read_cube(write_file(path, values, fields | {109: [100, 102] * 6}))


def test_a_window_between_samples_is_refused(path):
    reader = CubeReader(write_file(path, *survey()))
    with pytest.raises(InputError, match="not a stretch"):
        reader.read(reader.grid.whole, TimeAxis(3, 5, 3))


def test_a_file_that_changes_after_indexing_is_refused(path):
    reader = CubeReader(write_file(path, *survey()))
    write_file(path, *survey(samples=9))
    with pytest.raises(InputError, match="changed"):
        reader.read(reader.grid.whole)


@pytest.mark.parametrize(
    "options",
    [
        {"inline_byte": 0},
        {"x_byte": 73},
        {"inline_byte": 193},
        {"dt_ms": -4},
        {"start_ms": float("nan")},
        {"preset": "other"},
        {"length_unit": "yards"},
        {"inline_bite": 9},
    ],
)
def test_bad_options_are_named(path, options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_cube(path, **options)


header_places = st.one_of(
    st.sampled_from([3216, 3220, 3221, 3224, 3225, 3268, 3272, 3500, 3504, 3505, 3507, 3520, 3527]),
    st.integers(3200, 3600 + 2 * 272),
)


@given(st.dictionaries(header_places, st.sampled_from([0, 1, 2, 127, 128, 255]), max_size=12))
def test_damaged_headers_give_a_value_or_our_own_error(tmp_path_factory, damage):
    path = write_file(tmp_path_factory.getbasetemp() / "damaged.sgy", *survey(offsets=(100, 200)))
    data = np.fromfile(path, np.uint8)
    data[list(damage)] = list(damage.values())
    data.tofile(path)
    try:
        json.dumps(describe_segy(path), allow_nan=False)
        assert np.isfinite(read_gathers(path).amplitude).all()
    except InputError as error:
        assert "damaged.sgy" in str(error)


def test_public_oddities_match_segyio_or_are_refused(field_data):
    refused, compared = set(), 0
    for path in (field_data / "data/formats/segy").rglob("*.s*"):
        try:
            gathered = describe_segy(path)["fold"][1] > 1
            ours = read_gathers(path).amplitude if gathered else read_cube(path).values
        except InputError:
            refused.add(path.stem.removesuffix("sb").removesuffix("-l"))
            continue
        if path.stem.startswith(("Format7", "Format15", "rotated", "trace-h", "stanzas-unk")):
            continue  # beyond segyio
        endian = "little" if "lsb" in path.name else "big"
        with segyio.open(path, ignore_geometry=True, endian=endian) as file:
            order = np.lexsort([file.attributes(byte)[:] for byte in (37, 193, 189)])
            theirs = file.trace.raw[:][order].astype(np.float32)
        np.testing.assert_array_equal(ours.reshape(theirs.shape), theirs, path.name)
        compared += 1
    assert compared > 50
    assert refused == {
        *("increment", "decrement", "Format4l", "Format4m", "interval-neg-bin-neg-trace"),
        *("shot-gather", "small", "text"),
    }


def test_public_files_beyond_segyio_match_their_plain_twins(field_data):
    folder = field_data / "data/formats/segy"
    twins = {
        "multiformats/Format7lsb.sgy": "f3.sgy",
        "multiformats/Format7msb.sgy": "f3.sgy",
        "rotated-small-rev2.sgy": "right-small.sgy",
        "stanzas-unknown-count.sgy": "tiny.sgy",
        "trace-header-extension1.sgy": "tiny.sgy",
    }
    for odd, plain in twins.items():
        np.testing.assert_array_equal(
            read_cube(folder / odd).values, read_cube(folder / plain).values
        )
    for name in ("small.su", "small-lsb.su"):
        reader = CubeReader(folder / name, SegyOptions(preset="sequence", dt_ms=4))
        expected = read_cube(folder / "small.sgy").values
        np.testing.assert_allclose(reader.read(reader.grid.whole).values, expected, 1e-6)
