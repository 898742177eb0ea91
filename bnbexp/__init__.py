"""Experiments on branch-and-bound algorithms as approximation schemes."""

__version__ = "0.1.0"
