"""Log repair and evaluation."""
