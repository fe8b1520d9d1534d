"""What a job reads, opened and checked before any long work."""
