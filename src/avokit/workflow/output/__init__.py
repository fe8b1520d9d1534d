"""The output folder: what is kept, reused and published."""
