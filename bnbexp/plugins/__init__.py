"""This package loads users' code, tells when it has changed, and runs its rules on the loop."""
