"""Cued motor imagery."""
