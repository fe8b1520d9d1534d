import io
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import avokit
from avokit import Cube, Gathers, Grid, InputError, TimeAxis, Wavelet, plot
from avokit.plot.line import Line
from avokit.tie.result import Tie, WellTie
from avokit.wells.timed import TimedWell

TIME = TimeAxis(1000, 4, 50)
GRID = replace(Grid.regular(5, 7, 25), inlines=10 + 2 * np.arange(5))
AWKWARD = r"$\nothing$ & <b>"


def make_well(inline, crossline, name=AWKWARD):
    twt_ms = np.linspace(990, 1210, 500)
    logs = {"vp": 3000.0, "vs": 1500.0, "density": 2.2}
    return TimedWell(
        name,
        twt_ms,
        twt_ms,
        twt_ms,
        np.linspace(*np.broadcast_to(inline, 2), 500),
        np.linspace(*np.broadcast_to(crossline, 2), 500),
        {role: np.full(500, value) for role, value in logs.items()},
        {role: np.ones(500, bool) for role in logs},
    )


@pytest.fixture
def cube():
    row, column, sample = np.indices((*GRID.shape, TIME.count))
    return Cube(5000.0 + 1000 * row + 100 * column + sample, GRID, TIME, "AI", "(m/s)(g/cm3)")


def drawn_text(ax):
    """Drawing fails on a name that is taken for mathematics."""
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return " ".join(text.get_text() for text in ax.texts).replace(r"\$", "$")


def test_a_section_shows_the_line_asked_for_with_time_downwards(cube):
    ax = plot.plot_section(cube, crossline=3)
    assert_array_equal(ax.images[0].get_array(), cube.values[:, 2].T)
    assert (ax.get_xlim(), ax.get_ylim()) == ((9, 19), (1198, 998))
    assert (ax.get_title(), ax.get_xlabel()) == ("Crossline 3", "Inline")


def test_a_section_carries_the_logs_of_near_wells_in_its_own_colours(cube):
    ax = plot.plot_section(cube, inline=12, wells=[make_well(12, 4), make_well(18, 4, "Far")])
    (log,) = ax.collections
    assert_allclose(log.get_array(), 3000 * 2.2, rtol=1e-3)
    assert log.get_clim() == ax.images[0].get_clim()
    assert drawn_text(ax) == AWKWARD


@pytest.mark.parametrize("lines", [{"inline": 11}, {"inline": 10, "crossline": 1}])
def test_a_line_that_is_not_there_is_refused(cube, lines):
    with pytest.raises(InputError, match="inline"):
        plot.plot_section(cube, **lines)


def test_a_deviated_well_is_on_a_line_only_where_it_crosses():
    along, near = Line.numbered(GRID, 10, None).track(make_well((10, 18), (1, 7)), TIME)
    share = (TIME.times_ms - 990) / 220
    assert_allclose(along, 1 + 6 * share)
    assert_array_equal(near, 4 * share <= 1.5)


def test_a_gather_is_labelled_with_its_own_offsets():
    gathers = Gathers.from_array(np.eye(3, TIME.count), [900, 100, 250], TIME)
    ax = plot.plot_gather(gathers)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["100", "250", "900"]
    assert ax.images[0].get_array()[0].tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="Choose one"):
        plot.plot_gather(Gathers.from_array(np.ones((2, 3, TIME.count)), [1, 2, 3], TIME))


@pytest.mark.parametrize("phase_deg", [40, 180])
def test_spectra_show_a_known_peak_and_phase(phase_deg):
    times = np.arange(-100, 101) * 2e-3
    burst = np.exp(-((times / 0.04) ** 2)) * np.cos(2 * np.pi * 30 * times + np.radians(phase_deg))
    wavelets = [Wavelet(burst, 2.0)]
    frequency, amplitude = plot.plot_amplitude_spectra(wavelets).lines[0].get_data()
    phase = plot.plot_phase_spectra(wavelets).lines[0].get_ydata()
    assert frequency[amplitude.argmax()] == pytest.approx(30, abs=0.5)
    assert np.ptp(phase[np.isfinite(phase)]) < 1
    assert np.nanmean(phase) % 360 == pytest.approx(phase_deg, abs=1)
    assert not drawn_text(plot.plot_wavelets(wavelets, [AWKWARD]))


def test_a_tie_draws_all_three_panels_at_one_gain():
    seismic = np.sin(np.arange(TIME.count))[None]
    traces = seismic, 0.25 * seismic, np.ones_like(seismic)
    one = WellTie(
        make_well(12, 4), 0.0, 0.0, (0, 0), *traces, None, None, 0.3, False, make_well(12, 4)
    )
    tie = Tie((), np.zeros(1), np.ones(1), 0.0, (AWKWARD,), (one,), TIME)
    ax = plot.plot_tie(tie, AWKWARD)
    swings = np.array([np.nanstd(line.get_xdata()) for line in ax.lines[::2]])
    assert_allclose(swings / swings[1], [0.25, 1, 0.75])
    assert drawn_text(ax) == "Synthetic Seismic Residual"
    with pytest.raises(InputError, match="no well 'W9'"):
        plot.plot_tie(tie, "W9")


@pytest.mark.parametrize(
    ("grid", "lines", "place"),
    [
        (GRID, (12, 4), (75, 25)),
        (avokit.Grid.regular(5, 7), (2, 4), (4, 2)),
        (avokit.Grid.regular(1, 7, 25), (3, 4), (75, 50)),  # beside a 2D line
    ],
)
def test_a_well_is_mapped_where_it_lies(grid, lines, place):
    ax = plot.plot_base_map(grid, [make_well(*lines)])
    assert_allclose(ax.lines[0].get_xydata()[0], place, atol=1e-6)
    assert drawn_text(ax) == AWKWARD
