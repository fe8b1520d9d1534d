"""The posterior of a batch of traces."""
