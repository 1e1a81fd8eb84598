"""What each item of the board is called, on the screen and aloud."""

from bci_rt.communication.output import TextOutput
from bci_rt.switch import wording
from bci_rt.switch.board import keys

_COMMANDS = {
    keys.YES: wording.YES,
    keys.NO: wording.NO,
    keys.CALL: wording.CALL,
    keys.SPELL: wording.SPELL,
    keys.SLEEP: wording.SLEEP,
    keys.WAKE: wording.WAKE,
    keys.SPEAK: wording.SPEAK,
    keys.BACK: wording.BACK,
    keys.BACKSPACE: wording.DELETE,
    keys.SPACE: wording.SPACE,
    keys.HALF_SPACE: wording.HALF_SPACE,
}
_SAID_AS = {
    keys.CALL: wording.CALL_IN_SHORT,
    ".": wording.FULL_STOP,
    "?": wording.QUESTION_MARK,
    "؟": wording.QUESTION_MARK,
    "'": wording.APOSTROPHE,
}


def shown(key: str, output: TextOutput, language: str) -> str:
    """The item's label."""
    if key in _COMMANDS:
        return wording.in_language(_COMMANDS[key], language)
    return output.display_offers[key] if key in output.offers else key


def spoken(key: str, label: str, language: str) -> str:
    """What the voice says for it. A word is announced as one, or “you” could be taken for the letter U."""
    if key in _SAID_AS:
        return wording.in_language(_SAID_AS[key], language)
    return wording.in_language(wording.WORD, language).format(label) if key.startswith("Word") else label


def speech_seconds(text: str) -> float:
    """About how long a synthesiser takes to say it."""
    return 0.25 + 0.06 * len(text)
