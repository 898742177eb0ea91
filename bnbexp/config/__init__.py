"""This package goes from a YAML file to a plan: its schema, grid, instances and plug-ins."""
