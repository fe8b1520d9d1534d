"""`avokit check`."""
