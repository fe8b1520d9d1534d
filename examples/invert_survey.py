"""From gathers to classified cubes, step by step, on a small synthetic survey.

Usage: python invert_survey.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import avokit

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
definition = avokit.modelling.SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)
survey = avokit.modelling.make_survey(definition)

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
