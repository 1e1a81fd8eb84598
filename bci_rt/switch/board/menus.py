"""What each menu offers, how likely each item is beforehand, and how certain the board must be of it.

Whatever speaks, calls or changes the menu needs two activations, so that a false one can never do it alone.
A letter needs less, since it is quicker to delete a wrong one now and then than to be certain of each.
"""

from collections.abc import Iterable, Mapping

from bci_rt.communication.composer import open_word
from bci_rt.switch.board.keys import BACK, BACKSPACE, CALL, NO, SLEEP, SPEAK, SPELL, WAKE, YES
from bci_rt.switch.board.scan import Item

_ALOUD, _MENU_CHANGE, _LETTER = 0.99, 0.95, 0.85
"""The posterior probability that each kind of item needs."""
_NOTHING_AT_HOME, _NOTHING_IN_LETTERS = 0.3, 0.01
"""The prior probability that nothing is wanted."""
_ANSWER_WEIGHT, _NEXT_WEIGHT = 2.0, 0.93
"""On the main menu, yes and no are likeliest. The priors of the others fall, so they are offered in order."""
_CALL_SECONDS, _BACK_SECONDS = 20, 60
"""Among the letters, the call for help and the main menu are offered at least this often."""

WAKING = {WAKE: Item(0.08, _MENU_CHANGE, 2), CALL: Item(0.02, _ALOUD, 2)}
"""Most activations in sleep are false."""


def home(phrases: Iterable[str]) -> dict[str, Item]:
    """The main menu, with these Phrase keys."""
    others = [CALL, *phrases, SPELL, SLEEP]
    weights = {YES: _ANSWER_WEIGHT, NO: _ANSWER_WEIGHT} | {
        key: _NEXT_WEIGHT**n for n, key in enumerate(others)
    }
    share = (1 - _NOTHING_AT_HOME) / sum(weights.values())
    return {
        key: Item(share * weight, _MENU_CHANGE if key in (SPELL, SLEEP) else _ALOUD, 2)
        for key, weight in weights.items()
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
    commands[BACK] = Item(0.01 if line else 0.05, _MENU_CHANGE, 2, _BACK_SECONDS)
    commands[CALL] = Item(0.005, _ALOUD, 2, _CALL_SECONDS)
    share = (1 - _NOTHING_IN_LETTERS - sum(item.prior for item in commands.values())) / sum(writing.values())
    worth = {key: 1 + len(word) - len(open_word(line)) for key, word in words.items()}
    items = {key: Item(share * prior, _LETTER, worth=worth.get(key, 1)) for key, prior in writing.items()}
    return items | commands
