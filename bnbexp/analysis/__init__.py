"""Stored runs as DataFrames: statistics, theorem checks and verification."""
