"""The switch board: talking with the switch alone, by scanning."""
