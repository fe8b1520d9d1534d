"""`avokit scan`."""
