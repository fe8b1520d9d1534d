"""A well in time, before any seismic: its path, time-depth, and completed and upscaled logs."""
