"""Maximum likelihood: the likelihood and its score, the solvers, and the search over starts."""
