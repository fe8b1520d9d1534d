"""Prior, noise, solvers and uncertainty."""
