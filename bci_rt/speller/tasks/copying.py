"""Copy spelling: which key a participant should choose next."""

from collections.abc import Mapping
from copy import deepcopy

from bci_rt.communication.composer import Composer
from bci_rt.communication.keys import KeySet
from bci_rt.speller.layout import BACKSPACE


class CopySpelling:
    """Cues the keys that reach the text `goal` soonest, with completions where they fit.

    With `corrections` a wrong key is to be taken back. Without, the next letter is cued whatever was typed.
    """

    def __init__(self, goal: str, keys: KeySet, corrections: bool) -> None:
        self.goal, self._keys = goal, keys
        self._corrections = corrections and BACKSPACE in keys.names
        self._reached = Composer("", auto_space=False)
        """The text, or without corrections what it would be had every key been right."""
        self._cued: tuple[str, Mapping[str, str]] | None = None

    def finished(self) -> bool:
        return not self._reached.next_key(self.goal, self._keys, {})

    def wanted(self, composer: Composer, offers: Mapping[str, str]) -> str:
        """Return the key to cue, given the text and the completions on offer."""
        if self._corrections:
            self._reached = composer
        elif self._cued is None:
            self._reached = deepcopy(composer)
        fitting = offers if composer.text == self._reached.text else {}
        self._cued = self._reached.next_key(self.goal, self._keys, fitting), fitting
        return self._cued[0]

    def advance(self) -> None:
        """The selection for the last cue is over, whichever key it chose."""
        if self._cued and not self._corrections:
            self._reached.press(*self._cued)

    def correct_characters(self, text: str) -> int:
        return sum(typed == right for typed, right in zip(text, self.goal, strict=False))

    def prompt(self, key: str, label: str) -> str:
        """Return `GREAT (G)`: the words around the one being copied, and the key to look at."""
        start = self.goal.rfind(" ", 0, max(0, min(len(self._reached.text), len(self.goal)) - 20)) + 1
        end = self.goal.find(" ", start + 40)
        return f"{self.goal[start : end if end > 0 else None]} ({label or key})"
