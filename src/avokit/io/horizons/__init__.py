"""Horizons and maps."""
