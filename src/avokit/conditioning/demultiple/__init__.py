"""Finding and removing residual multiples, by their parabolic moveout."""
