"""Cutting a survey into tiles, and running them on threads or a cluster."""
