"""From gathers to classified cubes.

Each step of a job is a function. This script calls them in turn on a small synthetic survey, and
draws a line through the first well beside the truth.

Usage: python invert_survey.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import avokit
from avokit.modelling import SurveyDefinition, make_survey
from avokit.plot import plot_section

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
survey = make_survey(SurveyDefinition(inline_count=6, crossline_count=30, bin_m=80))

gathers = avokit.trim_gathers(survey.gathers)
stacks = avokit.stack_angles(gathers, survey.velocity, avokit.split_angles((4, 40), 4))
tie = avokit.tie_wells(survey.wells, stacks)
background = avokit.build_background(tie, stacks.grid, survey.horizons, velocity=survey.velocity)
template = avokit.calibrate_template(tie.wells)
result = avokit.invert(stacks, tie, background, window_ms=(1350, 2050), template=template)

avokit.write_cube(folder / "ai.sgy", result.ai)
avokit.write_cube(folder / "probability_gas_sand.sgy", result.facies.probability("gas_sand"))
for well_tie in tie.ties:
    print(f"{well_tie.well.name}: shifted by {well_tie.shift_ms:+.1f} ms")

well = tie.wells[0]
line = {"inline": round(well.inline[0]), "wells": [well]}
figure = Figure(figsize=(12, 7), layout="constrained")
rows = figure.subplots(2, 3, sharex=True, sharey=True)
for axes, label, cubes, codes, classes in (
    (rows[0], "Inverted", result, result.facies.codes, result.facies.names),
    (rows[1], "True", survey, survey.facies, list(survey.classes)),
):
    plot_section(cubes.ai, limits=(3800, 7300), ax=axes[0], **line)
    plot_section(cubes.vpvs, limits=(1.45, 2.7), ax=axes[1], **line)
    plot_section(codes, classes=classes, ax=axes[2], **line)
    for ax, name in zip(axes, ("AI", "Vp/Vs", "facies"), strict=True):
        ax.set(title=f"{label} {name}", ylim=(result.time.end_ms, result.time.start_ms))
        ax.label_outer()
figure.savefig(folder / "sections.png")
