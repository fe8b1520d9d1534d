"""A regulariser of your own, by PyLops.

`linear_system` gives the problem that `invert(lateral=False)` solves. PyLops solves it once as it
is, which matches `invert`, and once with a penalty on changes from trace to trace.

Usage: python own_regulariser.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pylops
from matplotlib.figure import Figure
from pylops.optimization.leastsquares import regularized_inversion

import avokit

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
definition = avokit.modelling.SurveyDefinition(inline_count=4, crossline_count=12, bin_m=200)
survey = avokit.modelling.make_survey(definition)
stacks = avokit.stack_angles(survey.gathers, survey.velocity, avokit.split_angles((4, 40), 3))
tie = avokit.tie_wells(survey.wells, stacks)
background = avokit.build_background(tie, stacks.grid, survey.horizons)

system = avokit.linear_system(stacks, tie, background, window_ms=(1550, 1850))


def solve(penalties):
    """Minimise |data - operator m|^2 + |z|^2 + each |penalty m|^2, where m = prior z."""
    white = regularized_inversion(
        system.operator @ system.prior,
        system.data,
        [penalty @ system.prior for penalty in penalties] or None,
        damp=1.0,
        iter_lim=150,
    )[0]
    return system.cubes(system.prior @ white)


plain = solve([])
# Expect the logarithms to change by about 0.05 from one crossline to the next.
across = pylops.FirstDerivative(system.operator.dims, axis=1, kind="forward")
smooth = solve([across * (1 / 0.05)])

own = avokit.invert(stacks, tie, background, window_ms=(1550, 1850), lateral=False, tolerance=0.01)
# AI is compared, since invert also holds a few samples of Vp/Vs at a physical bound.
difference = np.abs(plain.ai.values / own.ai.values - 1).max()
print(f"The AI of PyLops and of invert differ by at most {100 * difference:.2f} %.")

figure = Figure(figsize=(13, 4.5), layout="constrained")
results = {"invert(lateral=False)": own, "PyLops": plain, "PyLops, smoothed": smooth}
extent = 0.5, stacks.grid.shape[1] + 0.5, own.time.end_ms, own.time.start_ms
low, high = np.percentile(own.ai.values, [1, 99])
axes = figure.subplots(1, 3, sharey=True)
for ax, (title, result) in zip(axes, results.items(), strict=True):
    image = ax.imshow(result.ai.values[1].T, aspect="auto", extent=extent, vmin=low, vmax=high)
    ax.set(title=title, xlabel="Trace")
axes[0].set(ylabel="Two-way time (ms)")
figure.colorbar(image, ax=axes, label="AI, (m/s)(g/cm3)")
figure.savefig(folder / "own_regulariser.png")
