"""The sheet of one well's tie."""

import base64
import io
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from avokit import plot
from avokit.plot.tie_sheet import lagged_correlation, tie_sheet
from avokit.workflow.report.sheets import sheet_picture

AWKWARD = r"$\nothing$ & <b>"


@pytest.fixture
def well(survey):
    return replace(survey.wells[0], tops={AWKWARD: 1700.0, "Too shallow": 10.0})


def test_scales_tops_and_changes_are_drawn_where_they_belong(tie, well):
    one = tie.ties[0]
    # Every interval was 2 % shorter before the tie, so its velocity has fallen by that much.
    start = replace(one.well, twt_ms=0.98 * one.well.twt_ms)
    figure = plot.plot_tie_sheet(replace(tie, ties=(replace(one, start=start),)), well)
    figure.savefig(io.BytesIO(), format="raw", dpi=20)
    axes = {ax.get_label(): ax for ax in figure.axes}
    shift_ms, times_ms = axes["Shift"].lines[1].get_data()
    assert_allclose(shift_ms, 0.02 * times_ms)
    assert np.nanmean(axes["Velocity"].lines[1].get_xdata()) == pytest.approx(-2)
    for name, depths in (("MD", one.well.md_m), ("TVDSS", one.well.tvdss_m)):
        marked = [float(label.get_text()) for label in axes[name].get_yticklabels()]
        assert_allclose(np.interp(axes[name].get_yticks(), one.well.twt_ms, depths), marked)
    top_ms = np.interp(1700, one.well.md_m, one.well.twt_ms)
    assert_allclose(axes["Seismic"].lines[-1].get_ydata(), top_ms)


def test_the_cross_correlation_peaks_at_the_shift_that_is_still_needed(tie):
    one = tie.ties[0]
    late = replace(one, seismic=np.roll(one.synthetic, 3, axis=1))
    lags_ms, values = lagged_correlation(late, tie.time.dt_ms)
    assert_allclose(lags_ms[values.argmax(1)], 3 * tie.time.dt_ms)
    assert_allclose(values.max(1), 1, atol=0.01)


def test_the_report_draws_the_same_sheet_and_claims_no_unknown_datum(tie, well):
    def words(well):
        source = sheet_picture(tie_sheet(tie, well), "").source
        return set(ElementTree.fromstring(base64.b64decode(source.partition(",")[2])).itertext())

    assert {AWKWARD, "TVDSS", "MD", "Synthetic", "Cross-correlation"} <= words(well)
    assert "Too shallow" not in words(well)
    assert "TVDSS" not in words(replace(well, kb_m=None)) | words(well.name)
