"""Tie wells and estimate wavelets.

The synthetic survey's first well has checkshots that are 8 ms late, and its wavelet is rotated by
30 degrees. The tie finds both.

Usage: python tie_wells.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import avokit
from avokit.modelling import SurveyDefinition, make_survey
from avokit.plot import plot_amplitude_spectra, plot_tie, plot_wavelets

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
survey = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200))

gathers = avokit.trim_gathers(survey.gathers)
stacks = avokit.stack_angles(gathers, survey.velocity, avokit.split_angles((4, 40), 4))
tie = avokit.tie_wells(survey.wells, stacks)
for well_tie in tie.ties:
    print(f"{well_tie.well.name}: shifted by {well_tie.shift_ms:+.1f} ms")

figure = Figure(figsize=(12, 6.5), layout="constrained")
axes = figure.subplot_mosaic([["tie", "wavelets"], ["tie", "spectra"]], width_ratios=[2, 1])
plot_tie(tie, "W1", ax=axes["tie"])
plot_wavelets(tie.wavelets, stacks.names, ax=axes["wavelets"])
axes["wavelets"].plot(survey.wavelet.times_ms, survey.wavelet.amplitude, "k:", label="True")
axes["wavelets"].legend(fontsize="small")
plot_amplitude_spectra(tie.wavelets, stacks.names, ax=axes["spectra"])
figure.savefig(folder / "tie.png")
