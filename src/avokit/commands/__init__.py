"""What each command other than `run` does, built on the workflow."""
