"""Which items lead to a given text: for scoring a practice, and for the simulated participant."""

from bci_rt.communication.composer import PUNCTUATION, open_word
from bci_rt.communication.keys import character
from bci_rt.switch.board.keys import BACK, BACKSPACE, SPEAK, SPELL, WAKE, Mode


def bare(text: str) -> str:
    """In capitals, with single spaces and without punctuation."""
    return " ".join(text.upper().translate(dict.fromkeys(map(ord, PUNCTUATION))).split())


class Goal:
    """Something to say: by an item of the main menu if one has that label, or else by spelling.

    Attributes:
        reached: whether it has been said.
    """

    def __init__(self, text: str) -> None:
        self._text = bare(text)
        self._on_main_menu = False
        self.reached = not self._text

    @property
    def to_spell(self) -> str:
        """The text, or nothing if the main menu has it."""
        return "" if self._on_main_menu else self._text

    def notice(self, label: str) -> None:
        """Learn of an item of the main menu."""
        self._on_main_menu |= bare(label) == self._text

    def is_served_by(self, mode: Mode, line: str, key: str, label: str) -> bool:
        """Whether choosing this item is a step toward the goal, when `line` has been spelled."""
        if mode is Mode.HOME:
            return bare(label) == self._text if self._on_main_menu else key == SPELL
        if mode.sleeps:
            return key == WAKE
        if self._on_main_menu or mode is Mode.MENU:
            return key == BACK
        if line.rstrip() == self._text:
            return key == SPEAK
        if not self._text.startswith(line):
            return key == BACKSPACE
        if key.startswith("Word"):
            return f"{self._text} ".startswith(f"{line.removesuffix(open_word(line))}{label.upper()} ")
        return character(key) == self._text[len(line)]

    def choose(self, mode: Mode, line: str, key: str, label: str) -> bool:
        """Take note of a selection, and say whether it was right."""
        right = self.is_served_by(mode, line, key, label)
        self.reached |= right and (key == SPEAK or (mode is Mode.HOME and self._on_main_menu))
        return right
