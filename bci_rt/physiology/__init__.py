"""The simulated head and brain, which each paradigm teaches its own responses."""
