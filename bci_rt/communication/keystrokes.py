"""Typing into whichever other program has the keyboard's focus."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator

from bci_rt.communication.casing import lower
from bci_rt.communication.composer import Edit
from bci_rt.communication.keyboards import MODIFIERS, NAMED_KEYS, open_keyboard
from bci_rt.core.errors import BciError, choices
from bci_rt.core.worker import Worker
from bci_rt.framework.task import Context

_HOLD_SECONDS = 0.1
"""How long a switch's key stays down. A game that polls the keyboard would miss a shorter press."""
_OWN_WINDOW = "Keystrokes are not sent while a bci-rt window has the focus. Click the other program's window."


def _key_name(given: str) -> str:
    names = {name.lower(): name for name in NAMED_KEYS} | {"escape": "Esc", "return": "Enter", " ": "Space"}
    if name := names.get(given.lower()):
        return name
    if len(given) == 1 and given.isprintable():
        return given.lower()
    raise ValueError(f"It must be one character, or the name of a key. {choices(given, NAMED_KEYS)}")


KeyName = Annotated[str, AfterValidator(_key_name)]
"""For a setting: one of `NAMED_KEYS` in any case, or one character."""


def keystrokes_problem() -> str | None:
    """Why no keystrokes can be sent on this computer, if none can."""
    try:
        open_keyboard().close()
    except BciError as error:
        return str(error)
    return None


class _Keystrokes:
    """Sends keys in order on a thread of its own, and warns of failures. It sends none on a virtual clock."""

    def __init__(self, context: Context) -> None:
        self._warn = context.warn
        self._keyboard = open_keyboard() if context.live else None
        self._worker = Worker("keystrokes", context.warn)
        self._refused = False

    def _send(self, key: str, modifiers: Sequence[str] = (), seconds: float = 0.0) -> None:
        if self._keyboard:
            self._worker.submit(self._press, key, modifiers, seconds)

    def _press(self, key: str, modifiers: Sequence[str], seconds: float) -> None:
        assert self._keyboard
        try:
            sent = self._keyboard.press(key, modifiers, seconds)
        except Exception as error:  # its details may name the key, which may be private
            self._warn(str(error) if isinstance(error, BciError) else "A keystroke could not be sent.")
            return
        if not sent and not self._refused:
            self._warn(_OWN_WINDOW)
        self._refused = not sent

    def close(self) -> None:
        """Returns when all keys have been sent."""
        self._worker.shutdown()
        if self._keyboard:
            self._keyboard.close()


class KeySender(_Keystrokes):
    """Types the participant's text in lower case.

    Shift, Ctrl and Alt hold for the next key. Chosen a second time, they let go.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._held: set[str] = set()

    def type(self, key: str, edit: Edit, language: str = "en") -> None:
        """Send the `edit` that `key` made, or if it made none, the key itself."""
        if key in MODIFIERS:
            self._held ^= {key}
        elif not edit.local:
            strokes = ["Backspace"] * len(edit.erased)
            strokes += ["Enter" if c == "\n" else c for c in lower(edit.added, language)]
            if not strokes and key in NAMED_KEYS:
                strokes = [key]
            for stroke in strokes:
                self._send(stroke, sorted(self._held))
                self._held.clear()


class KeyPresser(_Keystrokes):
    """Presses one key, for a program that takes it as its switch. `presses` counts the calls of `press`."""

    def __init__(self, key: str, context: Context) -> None:
        super().__init__(context)
        self._key = key
        self.presses = 0

    def press(self) -> None:
        self.presses += 1
        self._send(self._key, seconds=_HOLD_SECONDS)
