"""Decoding text, and reading tables and TOML."""
