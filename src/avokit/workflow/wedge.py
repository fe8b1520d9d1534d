"""Forwards to `avokit.commands.wedge`, for scripts that import these names from here."""

from avokit.commands.wedge import invert_wedge

__all__ = ["invert_wedge"]
