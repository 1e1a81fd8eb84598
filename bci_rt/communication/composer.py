"""The text, and what each key does to it."""

import re
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from bci_rt.communication.keys import KeySet, character

PUNCTUATION = ".,?!،؟"
SENTENCE_ENDS = ".?!؟"
_IN_WORDS = "'\u200c"
ATTACHED = PUNCTUATION + _IN_WORDS + ":;؛-)@/"
"""These stand directly after a word, so an automatic space gives way to them."""
_UNSPACED = re.compile(r"(?i)(?:(?:\A|\s)(?:www(?:\.\S*)?)?|\d|[@/]\S*)\Z")
"""Punctuation gets no automatic space at the start of a word, after a digit, or in an address."""
_INITIAL = re.compile(r"(?:\A|[\s.])(?!I)[^\W\d_]\Z")
"""Nor does a point after a single letter, as in A.B or P.M."""
_UNDONE_AT_MOST = 1000


def open_word(text: str) -> str:
    """Return the letters and digits at the end of `text`. An apostrophe before them is a quotation mark."""
    start = len(text)
    while start and (text[start - 1].isalnum() or text[start - 1] in _IN_WORDS):
        start -= 1
    return text[start:].lstrip(_IN_WORDS)


@dataclass(frozen=True)
class Edit:
    """Take `erased` from the end, then add `added`. A `local` edit is not sent to another application."""

    erased: str = ""
    added: str = ""
    spaced: bool = False
    """Whether `added` ends with an automatic space, which the participant did not ask for."""
    local: bool = False

    def applied(self, text: str) -> str:
        return text[: len(text) - len(self.erased)] + self.added


class Composer:
    """Backspace takes back the last key whole, so that a wrong completion costs one key, like a wrong letter.

    A completion ends with an automatic space, and with `auto_space` so does punctuation after a word. That
    space gives way to the characters in `ATTACHED`. The Space key makes a completion's space an ordinary
    one, and takes that of punctuation away. So any text can be typed.

    Args:
        text: to go on from. Its finished lines count as said.
    """

    def __init__(self, text: str, auto_space: bool) -> None:
        self.text = text
        self._auto_space = auto_space
        self._said = text.rfind("\n") + 1
        """A line has been said if its end lies within so many characters."""
        self._history: deque[tuple[Edit, int]] = deque(maxlen=_UNDONE_AT_MOST)
        """Each edit, and `_said` before it."""

    @property
    def spaced(self) -> bool:
        """Whether the text ends with an automatic space."""
        return bool(self._history) and self._history[-1][0].spaced

    @property
    def space_joins(self) -> bool:
        """Whether the Space key would take a space away."""
        return self.spaced and self.text[-2] in PUNCTUATION

    def last_line(self) -> str:
        """Return the last line that holds anything."""
        return self.text.rstrip().rpartition("\n")[2]

    def unsaid(self) -> str:
        """Return the last line that holds anything, unless it has been said."""
        return "" if "\n" in self.text[len(self.text.rstrip()) : self._said] else self.last_line()

    def edit_for(self, key: str, offers: Mapping[str, str]) -> Edit:
        """Return what `key` would do. `offers` holds the completions, by key."""
        text = self.text
        if key == "Backspace":
            last = self._history[-1][0] if self._history else Edit(added=text[-1:])
            return Edit(last.added, last.erased, local=last.local)
        if key == "DeleteWord":
            kept = text.rstrip()
            return Edit(text[max(kept.rfind(" "), kept.rfind("\n")) + 1 :])
        if key == "Speak":
            return Edit(added="\n" if self.unsaid() else "", local=True)
        if offer := offers.get(key):
            return Edit(added=offer[len(open_word(text)) :] + " ", spaced=True)
        return self._typing(character(key))

    def press(self, key: str, offers: Mapping[str, str]) -> Edit:
        """Let `key` take effect, and return what it did."""
        edit = self.edit_for(key, offers)
        self.text = edit.applied(self.text)
        if key == "Backspace":
            if self._history:
                self._said = self._history.pop()[1]
        elif edit.added or edit.erased:
            self._history.append((edit, self._said))
        self._said = len(self.text) if key == "Speak" else min(self._said, len(self.text))
        return edit

    def next_key(self, goal: str, keys: KeySet, offers: Mapping[str, str]) -> str:
        """Return the key that brings the text furthest toward `goal`, or Backspace if it has gone astray.

        The keys must be able to type `goal`. The answer is empty if the text has reached it.
        """
        text, spaced = self.text, self.spaced
        if text == goal or (spaced and text[:-1] == goal):
            return ""
        if not _leads_to(goal, text, spaced):
            return "Backspace"
        completed = {key: self.edit_for(key, offers).applied(text) for key in offers}
        if fitting := [key for key in offers if _leads_to(goal, completed[key], spaced=True)]:
            return max(fitting, key=lambda key: len(completed[key]))
        if not goal.startswith(text):  # the automatic space must go
            wanted = goal[len(text) - 1] if goal[len(text) - 1] in ATTACHED else " "
        elif spaced and goal[len(text)] in ATTACHED:  # it must stay
            wanted = " "
        else:
            wanted = goal[len(text)]
        return keys.by_character.get(wanted, "Backspace")

    def _typing(self, typed: str) -> Edit:
        if not typed:
            return Edit()
        if typed == " " and self.spaced:
            return Edit(" ", "" if self.space_joins else " ")
        erased = " " if self.spaced and typed in ATTACHED else ""
        before = self.text[-100:].removesuffix(erased)
        spaced = self._auto_space and typed in PUNCTUATION and not _UNSPACED.search(before)
        if spaced and not (typed == "." and _INITIAL.search(before)):
            return Edit(erased, typed + " ", spaced=True)
        return Edit(erased, typed)


def _leads_to(goal: str, text: str, spaced: bool) -> bool:
    """Whether `text`, which may end with an automatic space, can become `goal` with no key taken back."""
    if goal.startswith(text):
        return True
    following = goal[len(text) - 1 :][:1]
    return spaced and goal.startswith(text[:-1]) and (text[-2] in PUNCTUATION or following in ATTACHED)
