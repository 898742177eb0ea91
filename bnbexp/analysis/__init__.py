"""This package reads stored runs as DataFrames, and computes their statistics."""
