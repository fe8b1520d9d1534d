"""Reflectivity, forward operators and synthetic data."""
