"""This package holds all that knows Numba's internals: decorators, calls by address,
and the cache.
"""
