"""Jobs: their schema, stages, tiles and report."""
