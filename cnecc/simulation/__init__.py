"""Monte Carlo runs: error models, error rates and their intervals."""
