"""Improvements to the knapsack search that the paper does not have."""
