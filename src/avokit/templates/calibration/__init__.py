"""Fitting a template to wells."""
