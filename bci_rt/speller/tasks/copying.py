"""Copy spelling: which key a participant should choose next."""

from collections.abc import Mapping

from bci_rt.communication.composer import PUNCTUATION, Composer, Edit
from bci_rt.communication.keys import KeySet
from bci_rt.speller.layout import BACKSPACE


class CopySpelling:
    """Cues the keys that reach the text `goal` soonest, with completions where they fit.

    With `corrections` a wrong key is to be taken back. Without, the next letter is cued whatever was typed.
    """

    def __init__(self, goal: str, keys: KeySet, corrections: bool) -> None:
        self.goal = goal
        self._typing = keys.by_character
        self._corrections = corrections and BACKSPACE in keys.names
        self._reached = ""
        """The text, or without corrections what it would be had every key been right."""

    def finished(self) -> bool:
        return self._reached in (self.goal, self.goal + " ")

    def wanted(self, composer: Composer, offers: Mapping[str, str]) -> str:
        if not self._on_course(self._reached):
            return BACKSPACE
        if composer.text != self._reached:
            return self._typing[self.goal[self._position()]]
        letter = self._typing[self.goal[self._position()]]
        after = {key: composer.edit_for(key, offers).applied(composer.text) for key in (letter, *offers)}
        fitting = [key for key in after if self._on_course(after[key])]
        if not fitting and self._corrections and self._reached.endswith(" "):
            return BACKSPACE
        return max(fitting, key=lambda key: len(after[key]), default=letter)

    def advance(self, before: str, wanted: Edit, after: str) -> None:
        """The text went from `before` to `after`, where the cued key would have made the edit `wanted`."""
        if self._corrections:
            self._reached = after
        elif before == self._reached and self._on_course(wanted.applied(before)):
            self._reached = wanted.applied(before)
        else:
            self._reached = self.goal[: self._position() + 1]

    def correct_characters(self, text: str) -> int:
        return sum(typed == right for typed, right in zip(text, self.goal, strict=False))

    def prompt(self, key: str, label: str) -> str:
        """`GREAT (G)`: the words around the one being copied, and the key to look at."""
        start = self.goal.rfind(" ", 0, max(0, min(len(self._reached), len(self.goal)) - 20)) + 1
        end = self.goal.find(" ", start + 40)
        return f"{self.goal[start : end if end > 0 else None]} ({label or key})"

    def _position(self) -> int:
        return len(self._reached) - (not self.goal.startswith(self._reached))

    def _on_course(self, text: str) -> bool:
        """A trailing space does no harm at the end, or where punctuation will take its place."""
        if self.goal.startswith(text):
            return True
        return (
            text.endswith(" ")
            and self.goal.startswith(text[:-1])
            and self.goal[len(text) - 1 :][:1] in PUNCTUATION
        )
