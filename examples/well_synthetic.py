"""Angle traces at a well, by the PyLops operator.

Usage: python well_synthetic.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import avokit

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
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
