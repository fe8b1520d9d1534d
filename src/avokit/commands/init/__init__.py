"""`avokit init`."""
