"""How long work tells the user how far it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is done, from 0 to 1."""


def no_progress(what: str, share: float) -> None:
    """For callers who show none."""
