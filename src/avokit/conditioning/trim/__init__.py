"""Trim statics: picking residual moveout and removing it."""
