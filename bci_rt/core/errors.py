"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class BciError(Exception):
    """A problem that the user can put right. The message names the cause and the remedy.

    A `remedy` that names a command or a flag is given apart from the `cause`, since a window offers its own
    button in its place.
    """

    def __init__(self, cause: str = "", remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy and not cause.endswith("\n") else cause + remedy)
        self.cause, self.remedy = cause, remedy


def choices(given: str, allowed: Iterable[str]) -> str:
    """The end of a message about a wrong name: the nearest right one, and all that are allowed."""
    names = list(allowed)
    by_folded = {name.casefold(): name for name in names}
    nearest = get_close_matches(given.casefold()[:100], by_folded, n=1, cutoff=0.5)
    hint = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names)}."
