"""Rock physics templates: classes of rock, and how they change with depth."""
