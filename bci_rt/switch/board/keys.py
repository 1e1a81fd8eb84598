"""The board's states, and the names of its keys."""

from enum import StrEnum

from bci_rt.communication.keys import KeySet


class Mode(StrEnum):
    """The board's states. Each but ASLEEP has items that are scanned."""

    HOME = "home"
    LETTERS = "letters"
    MENU = "menu"
    """A page of the participant's menu, which the speller has too."""
    ASLEEP = "asleep"
    WAKING = "waking"
    """The switch has fired in sleep, and the board asks whether that was meant."""

    @property
    def sleeps(self) -> bool:
        return self in (Mode.ASLEEP, Mode.WAKING)


YES, NO, CALL, SPELL, SLEEP, WAKE = "Yes", "No", "Call", "Spell", "Sleep", "Wake"
SPEAK, BACK, BACKSPACE, SPACE, HALF_SPACE = "Speak", "Back", "Backspace", "Space", "HalfSpace"

PHRASES = {
    "en": ["Thank you.", "I am in pain.", "Please change my position.", "I am thirsty."],
    "fa": ["ممنونم.", "درد دارم.", "لطفا مرا جابه‌جا کنید.", "تشنه‌ام."],
}
"""For a participant who has no phrases of their own. The Persian is model-written."""

_CHARACTERS = {
    "en": [*"ABCDEFGHIJKLMNOPQRSTUVWXYZ'.?"],
    "fa": [*"آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهیئ.؟", HALF_SPACE],
}
_WORD_KEYS, _PHRASE_KEYS = 3, 10


def board_keys(language: str) -> KeySet:
    """The keys that write or speak text, in the order in which the screen shows them."""
    words = [f"Word{n + 1}" for n in range(_WORD_KEYS)]
    phrases = [f"Phrase{n + 1}" for n in range(_PHRASE_KEYS)]
    return KeySet([*_CHARACTERS[language], SPACE, *words, BACKSPACE, SPEAK, *phrases], language)


def writes(key: str) -> bool:
    """Whether this key adds to the text."""
    return len(key) == 1 or key in (SPACE, HALF_SPACE) or key.startswith("Word")
