"""From an LSL stream to timed samples in a ring buffer."""
