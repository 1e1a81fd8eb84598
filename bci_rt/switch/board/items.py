"""What the board offers in each mode: how likely each item is, how certain it must be, and its name.

Whatever speaks, calls or changes the page needs two activations, so that a false one can never do it alone.
A letter needs less, since it is quicker to delete a wrong one now and then than to be certain of each.
"""

import textwrap
from collections.abc import Iterable, Mapping

from bci_rt.communication.composer import open_word
from bci_rt.communication.menu import MENU, MenuItem
from bci_rt.communication.speaker import Speaker
from bci_rt.switch import wording
from bci_rt.switch.board import keys
from bci_rt.switch.board.keys import BACK, BACKSPACE, CALL, NO, SLEEP, SPEAK, SPELL, WAKE, YES
from bci_rt.switch.board.scan import Item

MENU_ROOM = 15
"""How many of the menu's keys fit the screen beside the call."""

_ALOUD, _PAGE_CHANGE, _LETTER = 0.99, 0.95, 0.85
"""The posterior probability that each kind of item needs."""
_NOTHING_AT_HOME, _NOTHING_IN_MENU, _NOTHING_IN_LETTERS = 0.3, 0.2, 0.01
"""The prior probability that nothing is wanted."""
_ANSWER_WEIGHT, _NEXT_WEIGHT = 2.0, 0.93
"""On the main menu, yes and no are likeliest. The priors of the others fall, so they are offered in order."""
_CALL_SECONDS, _BACK_SECONDS = 20, 60
"""Away from the main menu, the call for help and the way back are offered at least this often."""
_MEANT_IN_SLEEP = 0.05
"""Activations a minute that the board expects to be meant while it sleeps."""
_LONGEST_OFFER = 60

_LABELS = {
    YES: wording.YES,
    NO: wording.NO,
    CALL: wording.CALL,
    SPELL: wording.SPELL,
    SLEEP: wording.SLEEP,
    WAKE: wording.WAKE,
    SPEAK: wording.SPEAK,
    BACK: wording.BACK,
    BACKSPACE: wording.DELETE,
    MENU: wording.MENU,
    keys.SPACE: wording.SPACE,
    keys.HALF_SPACE: wording.HALF_SPACE,
}
_SAID_AS = {
    CALL: wording.CALL_IN_SHORT,
    ".": wording.FULL_STOP,
    "?": wording.QUESTION_MARK,
    "؟": wording.QUESTION_MARK,
    "'": wording.APOSTROPHE,
}


def waking(false_per_minute: float) -> dict[str, Item]:
    """The question after an activation in sleep. The more of those are false, the less it is believed."""
    meant = min(0.1, _MEANT_IN_SLEEP / false_per_minute)
    return {WAKE: Item(0.8 * meant, _PAGE_CHANGE, 2), CALL: Item(0.2 * meant, _ALOUD, 2)}


def home(phrases: Iterable[str]) -> dict[str, Item]:
    """The main menu, with these Phrase keys."""
    weights = {YES: _ANSWER_WEIGHT, NO: _ANSWER_WEIGHT} | _falling([CALL, *phrases, MENU, SPELL, SLEEP])
    share = (1 - _NOTHING_AT_HOME) / sum(weights.values())
    return {
        key: Item(share * weight, _PAGE_CHANGE if key in (MENU, SPELL, SLEEP) else _ALOUD, 2)
        for key, weight in weights.items()
    }


def menu_page(page: Mapping[str, MenuItem]) -> dict[str, Item]:
    """A page of the participant's menu, and the call."""
    weights = _falling([*page, CALL])
    share = (1 - _NOTHING_IN_MENU) / sum(weights.values())
    items = {
        key: Item(share * weights[key], _ALOUD if item.says or item.does else _PAGE_CHANGE, 2)
        for key, item in page.items()
    }
    return items | {CALL: Item(share * weights[CALL], _ALOUD, 2, _CALL_SECONDS)}


def _falling(names: Iterable[str]) -> dict[str, float]:
    return {key: _NEXT_WEIGHT**place for place, key in enumerate(names)}


def letters(speaker: Speaker, line: str, doubt: float) -> dict[str, Item]:
    """The items for spelling.

    Args:
        line: what has been spelled so far.
        doubt: the probability that the last selection was wrong.
    """
    output, certainty = speaker.output, speaker.preferences.confidence(_LETTER)
    commands = {}
    if line:
        commands[BACKSPACE] = Item(max(0.6 * doubt, 0.02), certainty)
        commands[SPEAK] = Item(0.12 if line.endswith(" ") else 0.02, _ALOUD, 2)
    commands[BACK] = Item(0.01 if line else 0.05, _PAGE_CHANGE, 2, _BACK_SECONDS)
    commands[CALL] = Item(0.005, _ALOUD, 2, _CALL_SECONDS)
    writing = {key: prior for key, prior in output.prior.items() if keys.writes(key)}
    share = (1 - _NOTHING_IN_LETTERS - sum(item.prior for item in commands.values())) / sum(writing.values())
    worth = {key: 1 + len(word) - len(open_word(line)) for key, word in output.words.items()}
    items = {key: Item(share * prior, certainty, worth=worth.get(key, 1)) for key, prior in writing.items()}
    return items | commands


def labels(names: Iterable[str], speaker: Speaker) -> dict[str, str]:
    """The label of each of the board's own keys."""
    fixed = _LABELS | {keys.SPACE: wording.NO_SPACE} if speaker.output.space_joins else _LABELS
    offers = speaker.output.display_offers | speaker.phrases
    return {
        key: wording.in_language(fixed[key], speaker.language) if key in fixed else offers.get(key, key)
        for key in names
    }


def spoken(key: str, label: str, language: str) -> str:
    """What the voice says for an item. A word is announced as one, or “you” could be taken for a letter."""
    if key in _SAID_AS:
        return wording.in_language(_SAID_AS[key], language)
    if key.startswith("Word"):
        return wording.in_language(wording.WORD, language).format(label)
    return textwrap.shorten(label, _LONGEST_OFFER, placeholder="") or label[:_LONGEST_OFFER]


def speech_seconds(text: str) -> float:
    """About how long a synthesiser takes to say it."""
    return 0.25 + 0.06 * len(text)
