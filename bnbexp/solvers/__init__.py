"""Library solvers: ground truth and baselines."""
