"""SEG-Y and Seismic Unix files: readers that work a region at a time, and the output cube."""

from avokit.io.segy.describe import describe_segy
from avokit.io.segy.layout import looks_like_segy
from avokit.io.segy.options import SegyOptions
from avokit.io.segy.readers import CubeReader, GatherReader, read_cube, read_gathers
from avokit.io.segy.stacks import StackFile, StackReader, read_stacks
from avokit.io.segy.writers import CubeFile, write_cube, write_gathers

__all__ = [
    "CubeFile",
    "CubeReader",
    "GatherReader",
    "SegyOptions",
    "StackFile",
    "StackReader",
    "describe_segy",
    "looks_like_segy",
    "read_cube",
    "read_gathers",
    "read_stacks",
    "write_cube",
    "write_gathers",
]
