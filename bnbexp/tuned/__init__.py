"""Our improvements, which the paper does not have."""
