"""This package holds the one branch-and-bound loop, and what a problem must provide to
run on it.
"""
