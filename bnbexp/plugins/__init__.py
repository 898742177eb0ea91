"""Users' code: loading it, telling when it has changed, and running its rules on the loop."""
