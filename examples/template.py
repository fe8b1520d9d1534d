"""Calibrate a rock physics template.

The template is fitted to two wells, saved, and tested on a blind one, whose logs are drawn with it.

Usage: python template.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import avokit
from avokit.modelling import SurveyDefinition, make_survey

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
wells = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)).wells

# No well holds oil, so that class comes from fluid substitution.
classes = ["shale", "brine_sand", "oil_sand", "gas_sand"]
template = avokit.calibrate_template(wells, classes, hydrocarbon="gas")
avokit.write_template(folder / "template.toml", template)

for rock, misfit in template.misfit.items():
    print(f"{rock}: misfit {misfit.vp:.1%} in Vp and {misfit.vs:.1%} in Vs")
for found in avokit.diagnose_rocks(wells, template):
    print(f"{found.rock}: {found.parameter} from {found.span[0]:.3f} to {found.span[1]:.3f}")

blind = next(well for well in wells if well.blind)
print(f"{blind.name}, by label (rows) and by template ({', '.join(classes)}, unclassified):")
print(avokit.classify_logs(blind, template).confusion(template.label(blind)))

near = abs(blind.logs.md_m - blind.kb_m - template.reference_depth_m) < 200
vp, vs, density, clay = (blind.logs.curves[role][near] for role in ("vp", "vs", "density", "clay"))
ax = avokit.plot.plot_crossplot(vp * density, vp / vs, clay, label="Clay, v/v")
avokit.plot.plot_template(template, ax=ax).figure.savefig(folder / "template.png")
