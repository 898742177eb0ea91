"""The HTML page on a results folder."""
