"""The low-frequency model."""
