"""This package holds all that is about the paper's experiments: its claims, our verdicts, the
authors' files.
"""
