import os
import pickle
from copy import deepcopy
from hashlib import sha256
from pathlib import Path

import pytest
from hypothesis import settings
from runs import train_briefly

import avokit

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _repair_each_log_once():
    """Most jobs have the same wells, and a repair depends on nothing but the logs."""
    from avokit.petrophysics import repair_logs

    repairs = {}

    def remembered(logs):
        key = sha256(pickle.dumps(logs)).digest()
        if key not in repairs:
            repairs[key] = deepcopy(repair_logs(logs))
        return deepcopy(repairs[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("avokit.wells.bad_logs.repair_logs", remembered)
        yield


@pytest.fixture(scope="session")
def field_data():
    """The folder that holds data/ (public field files) and acceptance/ (an independent survey)."""
    folder = os.environ.get("AVOKIT_FIELD_DATA")
    if not folder:
        pytest.skip("AVOKIT_FIELD_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def survey():
    """The demo's geology on few, wide bins."""
    from avokit.modelling.survey import SurveyDefinition, make_survey

    return make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200))


@pytest.fixture(scope="session")
def stacks(survey):
    trimmed = avokit.trim_gathers(survey.gathers)
    return avokit.stack_angles(trimmed, survey.velocity, avokit.split_angles((4, 40), 4))


@pytest.fixture(scope="session")
def tie(survey, stacks):
    return avokit.tie_wells(survey.wells, stacks)


@pytest.fixture(scope="session")
def background(survey, stacks, tie):
    return avokit.build_background(tie, stacks.grid, survey.horizons)


@pytest.fixture(scope="session")
def small_job(tmp_path_factory):
    """The job file of `survey`. Tests must leave its folder as it is."""
    from avokit.commands.demo import write_demo
    from avokit.modelling.survey import SurveyDefinition

    definition = SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)
    return write_demo(tmp_path_factory.mktemp("small"), definition)


@pytest.fixture
def brief_training(monkeypatch):
    """For tests that need a facies network, but not a good one."""
    train_briefly(monkeypatch)


@pytest.fixture
def no_report(monkeypatch):
    """For jobs whose report is not read: drawing it takes a third of their time."""
    monkeypatch.setattr("avokit.workflow.run.render_report", lambda *_: "<html>")


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its status, output and errors."""
    from avokit.cli.main import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
