"""Make the picture at the top of the README from the demo survey. An argument names the file."""

import sys
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import avokit
from avokit.modelling import make_survey
from avokit.plot import plot_section

INLINE, WINDOW_MS = 113, (1400, 2000)  # through the gas cap and the first well

output = Path(
    sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs/images/result.png"
)

survey = make_survey()
gathers = avokit.trim_gathers(survey.gathers)
stacks = avokit.stack_angles(gathers, survey.velocity, avokit.split_angles((4, 40), 6))
tie = avokit.tie_wells(survey.wells, stacks)
background = avokit.build_background(tie, stacks.grid, survey.horizons, velocity=survey.velocity)
template = avokit.calibrate_template(tie.wells, list(survey.classes))
result = avokit.invert(stacks, tie, background, window_ms=WINDOW_MS, template=template)
facies = result.facies

far = avokit.Cube(
    stacks.crop(result.time).amplitude[:, :, -2], stacks.grid, result.time, "Amplitude"
)
panels = (
    (f"Seismic, {stacks.names[-2]}°", far, None),
    ("Inverted Vp/Vs, with the well's log", result.vpvs, None),
    ("Most probable facies", facies.codes, facies.names),
)
figure = Figure(figsize=(14, 4.6), layout="constrained")
for ax, (title, cube, classes) in zip(figure.subplots(1, 3, sharey=True), panels, strict=True):
    plot_section(
        cube, inline=INLINE, wells=tie.wells[:1], horizons=survey.horizons, classes=classes, ax=ax
    )
    ax.set_title(title)
    ax.label_outer()

figure.savefig(output, dpi=110)
with Image.open(output) as image:  # a palette makes the file a quarter of the size
    small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
small.save(output, optimize=True)
print(f"{output}: {output.stat().st_size / 1000:.0f} kB")
