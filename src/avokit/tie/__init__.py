"""Wells in time, their alignment with the seismic, and wavelets."""
