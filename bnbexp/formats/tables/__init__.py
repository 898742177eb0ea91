"""Tables as spreadsheets, pandas and NumPy save them."""
