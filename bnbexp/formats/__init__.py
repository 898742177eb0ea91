"""Files in and out: instances, YAML and CSV."""
