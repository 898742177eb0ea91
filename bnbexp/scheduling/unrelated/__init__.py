"""This package holds unrelated machines: the bounds BS and LR, and the LP behind them."""
