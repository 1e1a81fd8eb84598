"""Stand-ins for a person and an amplifier."""
