"""Checks of the signal, the timing and the installation."""
