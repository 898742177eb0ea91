"""This package holds units of work, done by local workers or through Slurm."""
