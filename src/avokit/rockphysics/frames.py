"""The built-in frames, by the names that a saved template uses."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from avokit.rockphysics.cement import ConstantCement, ContactCement, FilledCement
from avokit.rockphysics.granular import CarbonateLine, Friable, Murphy, Stiff
from avokit.rockphysics.inclusions import DifferentialMedium, KusterToksoz, SelfConsistent, XuWhite

# Each is a frozen dataclass of plain parameters, all with defaults. TOML has no None: leave it out.
FRAMES: Mapping[str, type[Any]] = MappingProxyType(
    {
        "friable": Friable,
        "stiff": Stiff,
        "contact_cement": ContactCement,
        "constant_cement": ConstantCement,
        "filled_cement": FilledCement,
        "murphy": Murphy,
        "kuster_toksoz": KusterToksoz,
        "self_consistent": SelfConsistent,
        "differential_medium": DifferentialMedium,
        "xu_white": XuWhite,
        "carbonate_line": CarbonateLine,
    }
)
