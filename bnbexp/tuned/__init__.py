"""Our improvements, which the paper does not have. This package can be deleted."""
