"""This package holds result folders, their tables, and the library of optima."""
