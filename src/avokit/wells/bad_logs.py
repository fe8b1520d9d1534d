"""The repair of a well's logs, and the warning when it is much."""

import logging

from avokit.core.well import Well
from avokit.petrophysics.screening import LogRepair, repair_logs

logger = logging.getLogger(__name__)

CURVE_NAMES = {"vp": "Vp", "vs": "Vs", "density": "density"}

_MUCH_SHARE = 0.05
_MUCH_M = 20.0  # in one interval: a bed this thick makes a reflection of its own


def repair_well(well: Well) -> LogRepair:
    """Return the repair of a well's logs, which is empty if the well has it switched off."""
    return repair_logs(well.logs) if well.repair_logs else LogRepair.unchanged(well.logs)


def warn_of_repairs(name: str, repair: LogRepair) -> None:
    """Warn of each curve that has lost a large share of its readings, or a long interval."""
    for role, label in CURVE_NAMES.items():
        intervals = [interval for interval in repair.intervals if interval.curve == role]
        if not intervals:
            continue
        longest = max(intervals, key=lambda interval: interval.base_m - interval.top_m)
        if repair.share(role) > _MUCH_SHARE or longest.base_m - longest.top_m > _MUCH_M:
            metres = repair.metres(role)
            logger.warning(
                f"Well {name}: {sum(metres.values()):.0f} m of its {label} log, or "
                f"{100 * repair.share(role):.0f} %, is rejected as bad ({', '.join(metres)}), and "
                f"does not count as measured. The longest interval is {longest.top_m:.0f} to "
                f"{longest.base_m:.0f} m MD. Set repair_logs = false for this well to keep it."
            )
