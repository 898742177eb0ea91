"""This package holds our improvements, which the paper does not have. This package
can be deleted.
"""
