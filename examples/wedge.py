"""Tuning and thin beds in a wedge.

A sand that thickens from nothing inside a shale is modelled with each pore fluid, and inverted.
The picture is of the gas sand.

Usage: python wedge.py [OUTPUT_FOLDER]
"""

import sys

import avokit
from avokit.modelling import WedgeDefinition, make_wedge

for fluid in ("brine", "oil", "gas"):
    wedge = make_wedge(WedgeDefinition(fluid=fluid, frequency_hz=25))
    result = avokit.invert_wedge(wedge)
    print(f"{fluid.capitalize()} sand\n{result}\n")

result.write(sys.argv[1] if len(sys.argv) > 1 else "out")
