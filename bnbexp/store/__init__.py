"""Result folders, their tables, and the library of optima."""
