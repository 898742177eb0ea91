"""What the improvements of several problems share."""
