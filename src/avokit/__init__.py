"""Simultaneous pre-stack AVO inversion."""
