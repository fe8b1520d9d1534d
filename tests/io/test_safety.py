"""Limits and users' names."""

import csv
import os
import subprocess
import sys

import lasio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from segy_files import survey, write_file

from avokit import InputError
from avokit.io.text.decoding import csv_text
from avokit.io.wells.las_writer import Curve, write_las
from avokit.workflow.job.file import read_job

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from avokit import InputError, read_cube, read_horizon
for path in sys.argv[1:]:
    try:
        (read_cube if path.endswith("sgy") else read_horizon)(path)
    except InputError:
        print("refused")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_vast_sizes_are_refused_within_a_gigabyte(tmp_path):
    values, fields = survey()
    for name, top in (("vast", 2**30), ("sparse", 12_000)):
        lines = np.random.default_rng(0).integers(1, top, (2, len(values)))
        write_file(tmp_path / f"{name}.sgy", values, fields | {189: lines[0], 193: lines[1]})
    (tmp_path / "irap.txt").write_text("-996 90000 1 1\n0 1 0 1\n90000 0 0 0\n0 0 0 0 0 0 0\n1 2\n")
    (tmp_path / "zmap.txt").write_text(
        "@a HEADER, GRID, 5\n15, -99999, , 4, 1\n90000, 90000, 0, 1, 0, 1\n0, 0, 0\n@\n1 2\n"
    )
    with (tmp_path / "long.txt").open("wb") as file:
        file.truncate(2**31)
    result = subprocess.run(
        [sys.executable, "-c", CAPPED, *tmp_path.iterdir()],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert result.stdout.split() == ["refused"] * 5, result.stderr


@pytest.mark.parametrize("name", ["=1+1", " +A1", "\t@SUM(A1)", "-2\n=3"])
def test_a_name_is_no_formula_in_a_spreadsheet(name):
    ((cell,),) = csv.reader(csv_text(name).splitlines())
    assert cell[0] == "'"


def test_a_name_opens_no_section_of_a_las_file(tmp_path):
    name, depth = "A\n~ASCII\n9 9", Curve("DEPT", "m", np.array([1.0, 2.0]))
    write_las(tmp_path / "a.las", name, depth, [Curve(name, name, np.array([3.0, 4.0]), name)])
    assert lasio.read(tmp_path / "a.las").data.tolist() == [[1, 3], [2, 4]]


JOB = (
    '[seismic]\ngathers = "g"\ndomain = "angle"\n[[wells]]\nlogs = "a"\ncheckshots = {file = "c"}\n'
)
DEBRIS = ["", "\\", '"', "\u201c", "[", "]", "\n", "WELLS", "=", "1", "~", "\\u0000", "[]", "{}"]


@given(st.lists(st.tuples(st.integers(0, len(JOB)), st.integers(0, 4), st.sampled_from(DEBRIS))))
def test_a_damaged_job_gives_a_job_or_our_own_error(tmp_path_factory, edits):
    path, text = tmp_path_factory.getbasetemp() / "damaged.toml", JOB
    for start, length, debris in edits[:3]:
        text = text[:start] + debris + text[start + length :]
    path.write_text(text, encoding="utf-8")
    try:
        assert read_job(path).wells[0].logs.is_absolute()
    except InputError as error:
        assert "damaged.toml" in str(error)
