"""Rock classes in the inversion."""
