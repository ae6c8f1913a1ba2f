"""From observations to the log-likelihood, its score and the E-step."""
