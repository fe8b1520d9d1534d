import json
import shutil

import lasio
import numpy as np
import pytest
from scipy import stats

import avokit
from avokit.commands.scan.ranking import clearly_worse
from avokit.commands.scan.settings import parse_variations
from avokit.commands.scan.stacks import KeptStacks
from avokit.commands.scan.trials import Roles, Trials
from avokit.workflow.inputs.survey import read_inputs
from avokit.workflow.job.file import read_job
from avokit.workflow.stages import StackStage

QUICK = {"angles.count": 3, "inversion.window_ms": [1500, 1900]}


def predict(job_file, wells, *changes):
    """Return the predictions of the job's first `wells` wells, under each set of changes."""
    jobs = [read_job(job_file, QUICK | {"angles.count": 2} | own) for own in changes]
    jobs = [job.model_copy(update={"wells": job.wells[:wells]}) for job in jobs]
    trials = Trials(Roles(jobs), False, 0)
    return [trials.predict(job) for job in jobs]


def test_values_split_outside_brackets_and_quotes():
    texts = "a.b=[5,37], [8,40]", "a.c=white,unchanged,1.5,true", 'a.d=[W1],[W1,W2],"x,y"'
    assert parse_variations(texts) == {
        "a.b": [[5, 37], [8, 40]],
        "a.c": ["white", None, 1.5, True],
        "a.d": [["W1"], ["W1", "W2"], "x,y"],
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary wavelet.length_ms", "table.key=a,b,c"),
        ("--vary angles.range=[5,37],[8", "Close every bracket"),
        ("--vary wavelet.length_ms=80,,120", "no value empty"),
        ("--vary wavelet.length_ms=80,80", "twice"),
        ("--vary angles.count=3 --vary angles.count=4", "varied twice"),
        ("--vary angles.count=3,4 --set angles.count=5", "both set and varied"),
        ("--vary wavelet.lenght_ms=80,120", "Did you mean length_ms?"),
        ("--vary wavelet.length_ms=80,120,5", "length_ms = 5"),
        ("--vary a.b=1,2,3,4,5 --vary a.c=1,2,3,4,5 --vary a.d=1,2,3,4,5", "125 combinations"),
    ],
)
def test_faults_stop_the_scan_before_any_work(command, small_job, tmp_path, arguments, words):
    status, _, errors = command("scan", small_job, "--output", tmp_path / "s", *arguments.split())
    assert status == 2 and words in errors
    assert not (tmp_path / "s").exists()


def test_scatter_is_judged_by_a_paired_t_test():
    generator = np.random.default_rng(0)
    cases = [generator.normal(0.2, 0.2, count) for count in (2, 3, 5) * 20]
    expected = [stats.ttest_1samp(x, 0, alternative="greater").pvalue < 0.1 for x in cases]
    assert [clearly_worse(x) for x in cases] == expected and len(set(expected)) == 2
    assert clearly_worse(np.array([0.004, 0.004])) is False
    assert clearly_worse(np.array([0.5])) is None


def test_kept_stacks_are_those_of_the_job(small_job):
    inputs = read_inputs(read_job(small_job, QUICK))
    source = StackStage.plan(inputs)
    kept = KeptStacks(source)
    kept.read((slice(0, 2), slice(0, 3)))
    kept, region = kept.around(inputs.timed[:1], 0), (slice(1, 6), slice(3, 11))
    assert 0 < kept.grid.live.sum() < 12
    found, expected = kept.read(region), source.read(region)
    assert np.array_equal(found.grid.live, expected.grid.live)
    assert np.array_equal(found.fold, expected.fold)
    assert np.allclose(found.amplitude, expected.amplitude, atol=1e-3 * expected.amplitude.std())


@pytest.fixture(scope="module")
def scan(small_job, tmp_path_factory):
    vary = {"angles.range": [[4, 14], [60, 70], None]}
    return avokit.scan_job(small_job, vary, settings=QUICK, output=tmp_path_factory.mktemp("scan"))


def test_far_angles_win_and_absent_ones_are_refused(scan):
    best, worst = scan["ranked"]
    assert (best["values"], worst["values"]) == ({"angles.range": None}, {"angles.range": [4, 14]})
    assert best["scores"]["vpvs"]["error_percent"] < worst["scores"]["vpvs"]["error_percent"]
    assert (scan["ranking_wells"], scan["blind_wells"]) == (["W1", "W2"], ["W3"])
    assert "no trace falls" in scan["refused"][0]["cause"]
    assert not scan["in_sample"] and "facies model is left out" in " ".join(scan["notes"])
    errors = [
        score["error_percent"]
        for name in ("W1", "W2")
        for score in best["wells"][name]["scores"].values()
    ]
    assert best["scores"]["all"]["error_percent"] == pytest.approx(stats.gmean(errors), abs=1e-3)


@pytest.mark.usefixtures("no_report")
def test_a_left_out_well_scores_as_in_a_run_that_makes_it_blind(scan, small_job, tmp_path):
    changes = QUICK | {"wells.W1.blind": True}
    job = shutil.copytree(small_job.parent, tmp_path / "job") / small_job.name
    job.write_text(job.read_text().partition("[template]")[0])
    expected = avokit.run_job(job, settings=changes)["wells"]["W1"]["scores"]
    for name, found in scan["ranked"][0]["wells"]["W1"]["scores"].items():
        for kind in ("error_percent", "background_error_percent"):
            # The scan samples the noise near the wells only, and scores in its common band.
            assert found[kind] == pytest.approx(expected[name][kind], rel=0.06)


def test_a_left_out_well_informs_nothing(small_job, tmp_path):
    las = lasio.read(small_job.parent / "W1.las")
    las["RHOB"] = 1.1 * las["RHOB"]
    las.write(str(tmp_path / "W1.las"))
    changes = {"trim.enabled": False, "wells.W1.shift_ms": 0, "wavelet.wells": ["W1"]}
    heavy = changes | {"wells.W1.logs": str(tmp_path / "W1.las")}
    before, after = predict(small_job, 2, changes, heavy)
    assert np.allclose(before["W1"].inverted, after["W1"].inverted, atol=1e-5, equal_nan=True)
    change = np.nanmean(after["W2"].inverted[2] - before["W2"].inverted[2])
    assert change == pytest.approx(np.log(1.1), abs=0.02)


def test_reuse_changes_no_result(small_job):
    raw = {"trim.enabled": False}
    changes = {}, raw, raw | {"wavelet.length_ms": 60}
    trimmed, untrimmed, short = (found["W1"].inverted for found in predict(small_job, 1, *changes))
    assert np.allclose(short, predict(small_job, 1, changes[2])[0]["W1"].inverted, atol=1e-5)
    assert np.abs(trimmed - untrimmed).max() > 1e-3 and np.abs(untrimmed - short).max() > 1e-3


def test_one_well_is_flagged_and_scored_on_common_samples(command, small_job, tmp_path):
    status, printed, _ = command(
        *("scan", small_job, "--output", tmp_path, "--set", "wells.W2.blind=true"),
        *("--set", "angles.count=3", "--vary", "inversion.window_ms=[1500,1900],[1700,2000]"),
    )
    scan = json.loads((tmp_path / "scan.json").read_text())
    assert status == 0 and "IN-SAMPLE" in printed and "Blind: W2, W3" in printed
    assert scan["in_sample"] and scan["format_version"] == 1
    well = read_inputs(read_job(small_job, QUICK)).timed[0]
    shift_ms = scan["ranked"][0]["wells"]["W1"]["shift_ms"]
    times_ms = np.interp(scan["scored_md_m"]["W1"], well.md_m, well.twt_ms) + shift_ms
    assert times_ms == pytest.approx([1700, 1900], abs=5)
    assert (tmp_path / "scan.png").read_bytes().startswith(b"\x89PNG")
