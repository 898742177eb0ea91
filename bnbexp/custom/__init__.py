"""Problems that users bring: a plain class becomes a `Problem` like ours."""
