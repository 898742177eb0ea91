"""Improvements to the scheduling search that the paper does not have."""
