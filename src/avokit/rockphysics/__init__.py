"""Rock physics as array functions."""
