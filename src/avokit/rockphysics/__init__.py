"""Rock physics as array functions that broadcast.

Moduli are in GPa, velocities in m/s, density in g/cm3, pressure in MPa and fractions from 0 to 1.
A sample that is missing or unphysical comes back as NaN. The function that you call logs one
warning that counts those it masked and those it extrapolated. Run optimisers and grid searches
inside `with quiet():`, or they will warn at every step.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
