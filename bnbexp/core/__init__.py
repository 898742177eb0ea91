"""This package defines what a problem is: its instances, numbers, rules, axes and guarantees.

Nothing here needs Numba.
"""
