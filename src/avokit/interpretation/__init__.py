"""Rock physics templates and classification."""
