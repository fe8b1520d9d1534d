"""Reservoir properties, maps and volumes from inverted cubes."""
