"""This package checks result folders: their solutions, their bounds, and the theorems' bounds."""
