"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class BciError(Exception):
    """A problem that the user can put right. The message names the cause and the remedy.

    Where the remedy differs between the command line and a window, it is given apart from the `cause`,
    together with the `command` that carries it out, such as `calibrate`. A window then offers its own
    button for that command.
    """

    def __init__(self, cause: str = "", remedy: str = "", command: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy and not cause.endswith("\n") else cause + remedy)
        self.cause, self.remedy, self.command = cause, remedy, command


def choices(given: str, allowed: Iterable[str]) -> str:
    """The end of a message about a wrong name: the nearest right one, and all that are allowed."""
    names = list(allowed)
    by_folded = {name.casefold(): name for name in names}
    nearest = get_close_matches(given.casefold()[:100], by_folded, n=1, cutoff=0.5)
    hint = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names)}."
