"""This package holds uniform and identical machines, whose LP needs no simplex."""
