"""Uniform and identical machines, whose LP needs no simplex."""
