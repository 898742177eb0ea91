"""This package turns a user's plain class into a `Problem` like ours."""
