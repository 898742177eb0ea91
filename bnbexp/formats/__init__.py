"""This package reads and writes instances, YAML and CSV."""
