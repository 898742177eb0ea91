"""This package writes the report and its tables."""
