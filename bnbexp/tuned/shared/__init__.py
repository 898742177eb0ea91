"""This package holds what the improvements of several problems share."""
