"""Makespan scheduling on unrelated, uniform and identical machines."""
