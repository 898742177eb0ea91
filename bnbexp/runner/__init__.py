"""Units of work, done by local workers or through Slurm."""
