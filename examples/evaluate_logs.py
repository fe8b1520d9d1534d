"""Evaluate a synthetic well from its raw logs, and compare. An argument names the output folder."""

import sys
from dataclasses import replace

from avokit.commands.logs import evaluate_well, write_evaluations
from avokit.modelling.survey import SurveyDefinition, make_survey
from avokit.petrophysics import LogSettings, evaluate_logs

well = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)).wells[0]
settings = LogSettings(kb_m=well.kb_m, water_depth_m=100, gradient_c_per_km=30)
tops = {"Seal": 1650, "Reservoir": 1750, "Aquifer": 1920}

# The well comes with its true clay, porosity and saturation: `recompute` sets them aside.
result = evaluate_well(well, replace(settings, recompute=True), tops)
truth = evaluate_logs(well.logs, settings).net_pay()[-1]
print(result)
print(f"True pay {truth.pay_m:.1f} m, hydrocarbon column {truth.hydrocarbon_column_m:.2f} m")

write_evaluations([result], sys.argv[1] if len(sys.argv) > 1 else "logs")
