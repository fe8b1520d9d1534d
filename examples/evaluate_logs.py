"""Clay, porosity and saturation from raw logs.

A synthetic well is evaluated from its gamma-ray, density, neutron and resistivity logs, and
compared with its true curves. The gamma ray takes the shaliest rock for pure clay, so the shale's
clay comes out too high. So does its porosity, as its clay is lighter than the default.

Usage: python evaluate_logs.py [OUTPUT_FOLDER]
"""

import sys
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from avokit.modelling import SurveyDefinition, make_survey
from avokit.petrophysics import LogSettings, evaluate_logs

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
well = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)).wells[0]
settings = LogSettings(kb_m=well.kb_m, water_depth_m=100, gradient_c_per_km=30)

# The well comes with its true clay, porosity and saturation: `recompute` sets them aside.
computed = evaluate_logs(well.logs, replace(settings, recompute=True))
true = evaluate_logs(well.logs, settings)
for label, evaluation in (("Computed", computed), ("True", true)):
    total = evaluation.net_pay()[-1]
    print(f"{label} pay {total.pay_m:.1f} m, hydrocarbon column {total.hydrocarbon_column_m:.2f} m")

figure = Figure(figsize=(11, 6.5), layout="constrained")
axes = figure.subplots(1, 5, sharey=True)
axes[0].plot(computed.curves["gamma_ray"], computed.md_m, "k", linewidth=0.7)
axes[0].set(xlabel="Gamma ray (gAPI)", ylabel="Measured depth (m)", ylim=(2000, 1600))
axes[1].semilogx(computed.curves["resistivity"], computed.md_m, "k", linewidth=0.7)
axes[1].set(xlabel="Resistivity (ohm m)")
for ax, role in zip(axes[2:], ("clay", "porosity", "water_saturation"), strict=True):
    ax.plot(true.curves[role], true.md_m, "0.7", linewidth=2, label="True")
    ax.plot(computed.curves[role], computed.md_m, "C0", linewidth=0.8, label="Computed")
    ax.set(xlabel=role.replace("_", " ").capitalize())
figure.legend(handles=axes[-1].lines, loc="outside upper right", ncols=2)
figure.savefig(folder / "logs.png")
