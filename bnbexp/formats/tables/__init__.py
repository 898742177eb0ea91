"""This package holds tables as spreadsheets, pandas and NumPy save them."""
