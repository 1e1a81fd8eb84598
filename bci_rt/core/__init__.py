"""The vocabulary that every layer shares: errors, samples, events, channel names, typed text."""
