"""The zones that a job maps."""

from dataclasses import dataclass

from avokit.background.framework import Framework
from avokit.core.arrays import Array
from avokit.core.grid import Region
from avokit.workflow.job import schema


@dataclass(frozen=True, eq=False)
class Zone:
    """Two surfaces (inline, crossline), offsets included."""

    name: str
    top_ms: Array
    base_ms: Array

    @classmethod
    def of(cls, table: schema.Map, framework: Framework) -> "Zone":
        """Return the zone of one [[maps]]."""
        top, base = (
            framework.surfaces[..., framework.names.index(name)] for name in (table.top, table.base)
        )
        return cls(table.label, top + table.top_offset_ms, base + table.base_offset_ms)

    def piece(self, region: Region) -> "Zone":
        """Return the zone in `region` alone."""
        return Zone(self.name, self.top_ms[region], self.base_ms[region])
