"""What a problem is: instances, numbers, rules, axes and guarantees. Nothing here needs Numba."""
