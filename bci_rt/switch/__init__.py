"""The self-paced foot switch."""
