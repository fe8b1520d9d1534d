"""Angle traces at a well, by the PyLops operator.

A well is read from LAS, put in time by its checkshots, and modelled at five angles of incidence.

Usage: python well_synthetic.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import avokit

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
data = Path(__file__).parent.parent / "synthetic_data"
well = avokit.read_well(data / "well.las", checkshots=data / "well_checkshots.csv", kb_m=25)

(timed,) = avokit.time_wells([well], avokit.Grid.regular(1, 1))
time = avokit.TimeAxis(start_ms=round(timed.twt_ms[0]), dt_ms=2, count=160)
model = timed.sample(time).log_elastic

angles = [0, 10, 20, 30, 40]
wavelets = [avokit.modelling.ricker(30, time.dt_ms)] * len(angles)
traces = avokit.modelling.avo_operator(wavelets, angles, vpvs=np.exp(model[1])) @ model

avokit.write_gathers(
    folder / "synthetic.sgy", avokit.Gathers.from_array(traces, angles, time, "angle")
)
print(f"The far trace is strongest at {time.times_ms[np.abs(traces[-1]).argmax()]:.0f} ms.")

figure = Figure(figsize=(10, 6), layout="constrained")
axes = figure.subplots(1, 4, sharey=True, width_ratios=[1, 1, 1, 3])
labels = "AI, (m/s)(g/cm3)", "Vp/Vs", "Density, g/cm3"
for ax, log, label in zip(axes[:3], np.exp(model), labels, strict=True):
    ax.plot(log, time.times_ms, "C0")
    ax.set(xlabel=label)
axes[0].set(ylabel="Two-way time (ms)", ylim=(time.end_ms, time.start_ms))
for angle, wiggle in zip(angles, 8 * traces / np.abs(traces).max(), strict=True):
    axes[3].plot(angle + wiggle, time.times_ms, "k", linewidth=0.8)
    axes[3].fill_betweenx(time.times_ms, angle, angle + wiggle.clip(0), color="k", linewidth=0)
axes[3].set(xlabel="Angle of incidence (degrees)", xticks=angles)
figure.savefig(folder / "synthetic.png")
