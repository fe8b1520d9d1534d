"""Dips, and averaging neighbouring traces along them."""
