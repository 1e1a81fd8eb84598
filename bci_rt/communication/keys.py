"""The keys that a participant chooses from, whatever their places on the screen."""

import re
from collections.abc import Iterable

_NAMED_CHARACTERS = {"Space": " ", "_": " ", "HalfSpace": "\u200c", "Enter": "\n"}
_OTHER_FORMS = {"ي": "ی", "ك": "ک", "’": "'", "_": " "}


def character(key: str) -> str:
    """The character that a key types, or an empty string for a command such as Backspace."""
    return _NAMED_CHARACTERS.get(key, key if len(key) == 1 else "")


class KeySet:
    """The names of the keys, and the code of the language that they write, such as `en`."""

    def __init__(self, names: Iterable[str], language: str) -> None:
        self.names = list(names)
        self.language = language
        self.by_character = {character(key): key for key in self.names if character(key)}
        """The key for each character that can be typed."""

    def slots(self, kind: str) -> list[str]:
        """The numbered keys of one kind: Word1, Word2, … for `Word`, or Phrase1, … for `Phrase`."""
        return [key for key in self.names if re.fullmatch(rf"{kind}\d+", key)]

    def as_typed(self, text: str) -> str:
        """`text` in the case, and with the forms of yeh, kaf and the apostrophe, that the keys have."""
        return text.translate({ord(c): self._form(c) for c in set(text)})

    def _form(self, letter: str) -> str:
        forms = (letter, letter.upper(), letter.lower(), _OTHER_FORMS.get(letter, letter))
        return next((form for form in forms if form in self.by_character), letter)
