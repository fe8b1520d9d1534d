"""`avokit template`."""
