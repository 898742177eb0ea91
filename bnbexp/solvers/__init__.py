"""This package holds library solvers: ground truth and baselines."""
