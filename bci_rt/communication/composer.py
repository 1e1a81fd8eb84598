"""The text, and what each key does to it."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from bci_rt.communication.keys import character

PUNCTUATION = ".,?!،؟"
SENTENCE_ENDS = ".?!؟"
_IN_WORDS = "'\u200c"


def open_word(text: str) -> str:
    """The letters and digits at the end of `text`."""
    start = len(text)
    while start and (text[start - 1].isalnum() or text[start - 1] in _IN_WORDS):
        start -= 1
    return text[start:]


@dataclass(frozen=True)
class Edit:
    """Take `erased` from the end, then add `added`. A `local` edit is not sent to another application."""

    erased: str = ""
    added: str = ""
    spaced: bool = False
    """Whether `added` ends with a space that the participant did not ask for."""
    local: bool = False

    def applied(self, text: str) -> str:
        return text[: len(text) - len(self.erased)] + self.added


class Composer:
    """Backspace takes back the last key whole, so that a wrong completion costs one key, like a wrong letter.

    With `auto_space`, a space follows a completion, a phrase or punctuation, and gives way to punctuation.
    """

    def __init__(self, text: str, auto_space: bool) -> None:
        self.text = text
        self._auto_space = auto_space
        self._history: deque[Edit] = deque(maxlen=200)

    def edit_for(self, key: str, offers: Mapping[str, str]) -> Edit:
        """What `key` would do. `offers` holds the words and phrases on offer, by key."""
        text, last = self.text, self._history[-1] if self._history else None
        if key == "Backspace":
            return Edit(last.added, last.erased, local=last.local) if last else Edit(text[-1:])
        if key == "DeleteWord":
            kept = text.rstrip()
            return Edit(text[max(kept.rfind(" "), kept.rfind("\n")) + 1 :])
        if key == "Speak":
            return Edit(added="\n" if text.rpartition("\n")[2].strip() else "", local=True)
        if offer := offers.get(key):
            begun = open_word(text)
            if key.startswith("Word"):
                return Edit(added=offer[len(begun) :] + " ", spaced=True)
            return Edit(added=" " * bool(text[-1:].strip()) + offer + " ", spaced=True)
        typed = character(key)
        if self._auto_space and typed and typed in PUNCTUATION and not text[-1:].isdigit():
            return Edit(" " if last and last.spaced else "", typed + " ", spaced=True)
        return Edit(added=typed)

    def press(self, key: str, offers: Mapping[str, str]) -> Edit:
        edit = self.edit_for(key, offers)
        self.text = edit.applied(self.text)
        if key == "Backspace":
            if self._history:
                self._history.pop()
        elif edit.added or edit.erased:
            self._history.append(edit)
        return edit

    def sentence(self) -> str:
        """The last line that holds anything."""
        return self.text.rstrip().rpartition("\n")[2]
