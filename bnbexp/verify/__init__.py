"""Re-checks result folders: solutions, bounds, and the theorems' limits."""
