"""Invert a wedge with each pore fluid, and plot the last. An argument names the output folder."""

import sys

from avokit.commands.wedge import invert_wedge
from avokit.modelling.wedge import WedgeDefinition, make_wedge

for fluid in ("brine", "oil", "gas"):
    wedge = make_wedge(WedgeDefinition(fluid=fluid, frequency_hz=25))
    result = invert_wedge(wedge)
    print(f"{fluid.capitalize()} sand\n{result}\n")

result.write(sys.argv[1] if len(sys.argv) > 1 else "wedge")
