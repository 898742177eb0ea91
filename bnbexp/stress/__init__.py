"""This package holds a local search over small instances, for the one that is worst
for a variant.
"""
