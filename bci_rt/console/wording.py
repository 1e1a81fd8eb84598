"""Messages as the console shows them: with its buttons in place of commands, and reading left to right."""

import re
from collections.abc import Sequence

from bci_rt.core.log import explained

SKIP_CHECK = "Go on if the signal check fails"
CONTINUE = "Continue an interrupted one"
TRAIN = "Train from this one"
DOCTOR = "Check this computer"
CONNECT = "Connect a board"
LANGUAGES = {"en": "English", "fa": "فارسی"}

_REMEDIES = {
    "--continue`": f"To go on with it, press “{CONTINUE}”.",
    "bci-rt train": f"“{TRAIN}”, under Files, makes a calibration from a recording.",
    "bci-rt check": "The Signal tab shows each electrode.",
    "--skip-check": f"To go on regardless, tick “{SKIP_CHECK}”.",
    "bci-rt doctor": f"“{DOCTOR}” names what is missing.",
    "--stream": "Choose one under Stream.",
    "--hardware": "Choose one under Amplifier.",
}
"""The console's way to do what a command or a flag does."""
_MOST_LISTED = 8

_LETTER = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(rf"[{_LETTER}](?:[{_LETTER}\u200c\u200d\d _-]*[{_LETTER}])?(?:[_-]?\d+)?")
_LEFT_TO_RIGHT_MARK, _ISOLATE, _END_ISOLATE = "\u200e", "\u2068", "\u2069"


def in_words(error: BaseException) -> str:
    """An error's cause, and the console's own buttons for the commands that its remedy names."""
    shown = explained(error, "The console")
    return " ".join([shown.cause, *(ours for named, ours in _REMEDIES.items() if named in shown.remedy)])


def listed(names: Sequence[str]) -> str:
    first, more = ", ".join(names[:_MOST_LISTED]), len(names) - _MOST_LISTED
    return f"{first} and {more} more" if more > 0 else first


def left_to_right(text: str) -> str:
    """English text in which Persian, Arabic or Hebrew words keep their place, also at the start of a line."""
    lines = (_RIGHT_TO_LEFT.subn(rf"{_ISOLATE}\g<0>{_END_ISOLATE}", line) for line in text.split("\n"))
    return "\n".join(_LEFT_TO_RIGHT_MARK + line if count else line for line, count in lines)
