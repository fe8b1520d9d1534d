"""Job and template files, and their keys."""
