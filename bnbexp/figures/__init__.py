"""The functions named `plot_*` are public: they draw on an `ax` and return it."""
