"""What every frame promises, and how models speak of their range."""

import subprocess
import sys
import tomllib
from dataclasses import asdict

import numpy as np
import pytest
import tomli_w

from avokit import rockphysics as rp
from avokit.core.errors import InputError

QUARTZ = rp.MINERALS["quartz"]
every_frame = pytest.mark.parametrize("kind", rp.FRAMES.values(), ids=rp.FRAMES)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@every_frame
def test_a_frame_survives_toml(kind):
    stored = {name: value for name, value in asdict(kind()).items() if value is not None}
    restored = kind(**tomllib.loads(tomli_w.dumps(stored)))
    assert restored == kind()
    assert hash(restored) == hash(kind())


@every_frame
@pytest.mark.parametrize("mineral", ["quartz", "calcite", "clay"])
def test_a_frame_softens_with_porosity_below_voigts_bound(kind, mineral):
    frame, grain, porosity = kind(), rp.MINERALS[mineral], np.linspace(0, 0.38, 39)
    dry = np.array(frame(grain, porosity, 20))
    voigt = np.outer([grain.bulk_gpa, grain.shear_gpa], 1 - porosity)
    if hasattr(frame, "cement_density"):
        excess = frame.cement_bulk_gpa - grain.bulk_gpa, frame.cement_shear_gpa - grain.shear_gpa
        voigt += np.outer(excess, frame.critical_porosity - porosity)
    live = np.isfinite(dry[0])
    assert live.sum() > 10
    assert (np.diff(dry[:, live]) < 0).all()
    assert (dry[:, live] > 0).all()
    assert (dry[:, live] <= voigt[:, live] + 1e-9).all()


@every_frame
def test_a_cube_is_masked_and_counted_once(kind, caplog):
    mineral = rp.Mineral(np.array([37, 38.0])[:, None, None], 44, 2.65)
    rock = rp.saturate(kind(), mineral, rp.BRINE, [[0.1, -0.1, 1.2, np.nan]], [[10], [20], [30]])
    assert np.shape(rock) == (3, 2, 3, 4)
    assert (np.isnan(rock) == [False, True, True, True]).all()
    assert len(caplog.records) == 1
    assert "saturate: 12 of 24 samples are set to NaN" in caplog.text


@every_frame
def test_no_samples_give_no_samples(kind):
    assert rp.saturate(kind(), QUARTZ, rp.BRINE, [], 20).vp.shape == (0,)


def test_gaps_in_the_input_are_no_news(caplog):
    mineral = rp.Mineral(np.array([37, np.nan, 37]), 44, 2.65)
    rock = rp.saturate(rp.Friable(), mineral, rp.BRINE, (0.1, 0.1, np.nan), 20)
    assert np.isnan(rock.vp).tolist() == [False, True, True]
    assert not caplog.records


def test_a_search_is_quiet_and_warnings_come_back_after_it(caplog):
    @rp.quiet()
    def search():
        assert np.isnan(rp.Friable()(QUARTZ, 0.5, 20)).all()
        rp.brine(70, 20, 35000)

    with pytest.raises(InputError):
        search()
    with pytest.raises(InputError):
        rp.brine(70, 20, 35000)
    assert not caplog.records
    rp.Friable()(QUARTZ, 0.5, 20)
    assert "Friable: 1 of 1 samples" in caplog.text


def test_importing_loads_nothing_heavy():
    code = "import sys, avokit.rockphysics; print({'scipy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
