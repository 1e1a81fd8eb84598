"""What each menu offers, how likely each item is beforehand, and how certain the board must be of it.

Whatever speaks, calls or changes the menu needs two activations, so that a false one can never do it alone.
A letter needs less, since it is quicker to delete a wrong one now and then than to be certain of each.
"""

from collections.abc import Iterable, Mapping

from bci_rt.saying.composer import open_word
from bci_rt.switch.board.keys import BACK, BACKSPACE, CALL, NO, SLEEP, SPEAK, SPELL, WAKE, YES
from bci_rt.switch.board.scan import Item

_ALOUD, _MENU_CHANGE, _LETTER = 0.99, 0.95, 0.85
"""The posterior probability that each kind of item needs."""
_NOTHING_AT_HOME, _NOTHING_IN_LETTERS = 0.3, 0.01
"""The prior probability that nothing is wanted."""
_NEXT_PRIOR = 0.93
"""Each item of the main menu is this much as likely as the one before, so they are offered in order."""
_WAY_OUT_SECONDS = 45
"""Among the letters, the call for help and the main menu are offered at least this often."""

WAKING = {WAKE: Item(0.08, _MENU_CHANGE, 2), CALL: Item(0.02, _ALOUD, 2)}
"""Most activations in sleep are false."""


def home(phrases: Iterable[str]) -> dict[str, Item]:
    """The main menu, with these Phrase keys."""
    keys = [YES, NO, CALL, *phrases, SPELL, SLEEP]
    total = sum(_NEXT_PRIOR**rank for rank in range(len(keys))) / (1 - _NOTHING_AT_HOME)
    return {
        key: Item(_NEXT_PRIOR**rank / total, _MENU_CHANGE if key in (SPELL, SLEEP) else _ALOUD, 2)
        for rank, key in enumerate(keys)
    }


def letters(
    writing: Mapping[str, float], words: Mapping[str, str], line: str, doubt: float
) -> dict[str, Item]:
    """The menu for spelling.

    Args:
        writing: the language model's probability of each key that writes.
        words: the completion that each Word key offers.
        line: what has been spelled so far.
        doubt: the probability that the last selection was wrong.
    """
    commands = {}
    if line:
        commands[BACKSPACE] = Item(max(0.6 * doubt, 0.02), _LETTER)
        commands[SPEAK] = Item(0.12 if line.endswith(" ") else 0.02, _ALOUD, 2)
    commands[BACK] = Item(0.01 if line else 0.05, _MENU_CHANGE, 2, _WAY_OUT_SECONDS)
    commands[CALL] = Item(0.002, _ALOUD, 2, _WAY_OUT_SECONDS)
    share = (1 - _NOTHING_IN_LETTERS - sum(item.prior for item in commands.values())) / sum(writing.values())
    worth = {key: 1 + len(word) - len(open_word(line)) for key, word in words.items()}
    items = {key: Item(share * prior, _LETTER, worth=worth.get(key, 1)) for key, prior in writing.items()}
    return items | commands
