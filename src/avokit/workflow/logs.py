"""Forwards to `avokit.commands.logs`, for scripts that import these names from here."""

from avokit.commands.logs import evaluate_well, write_evaluations

__all__ = ["evaluate_well", "write_evaluations"]
