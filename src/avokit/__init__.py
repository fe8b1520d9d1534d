"""Simultaneous pre-stack AVO inversion, from gathers to classified cubes.

The names here, and those of `avokit.rockphysics`, `avokit.petrophysics`, `avokit.modelling` and
`avokit.plot`, are the public API. They are imported on first use, to keep start-up quick.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
