"""The keys that a participant chooses from, whatever their places on the screen."""

import re
import unicodedata
from collections.abc import Iterable

from bci_rt.communication.casing import lower, upper

_NAMED_CHARACTERS = {"Space": " ", "_": " ", "HalfSpace": "\u200c", "Enter": "\n"}
_ALIKE = (
    "یيى",
    "کك",
    "هةۀ",
    "'’ʼ",
    "?؟",
    ",،",
    "ßẞ",
    " _",
    *(f"{n}{chr(0x6F0 + n)}{chr(0x660 + n)}" for n in range(10)),
)
"""Each of these characters stands in for the others of its group, on a layout that lacks them."""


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
        """Return `text` as these keys write it: in their case, and with their forms of yeh or the apostrophe.

        A letter loses an accent that the keys lack. A character that they cannot write at all stays.
        """
        text = unicodedata.normalize("NFC", text)
        return text.translate({ord(c): self._form(c) for c in set(text) - self.by_character.keys()})

    def can_type(self, text: str) -> bool:
        """Whether each character of `text` has a key."""
        return self.by_character.keys() >= set(text)

    def lower(self, text: str) -> str:
        return lower(text, self.language)

    def _form(self, letter: str) -> str:
        alike = next((group for group in _ALIKE if letter in group), "")
        bare = "".join(c for c in unicodedata.normalize("NFD", letter) if not unicodedata.combining(c))
        forms = [*alike]
        for base in (letter, bare):
            forms += [upper(base, self.language), self.lower(base)]
        return next(filter(self.can_type, forms), letter)
