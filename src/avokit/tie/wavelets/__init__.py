"""Estimating wavelets."""
