"""Lateral gain: measured in many time windows, and kept only as far as they agree."""
