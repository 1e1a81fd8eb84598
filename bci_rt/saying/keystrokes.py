"""Typing into whichever application has the keyboard's focus."""

import sys
import time
from collections.abc import Sequence
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.saying.composer import Edit

MODIFIERS = ("Shift", "Ctrl", "Alt")
_X11_NAMES = {
    "Shift": "Shift_L",
    "Ctrl": "Control_L",
    "Alt": "Alt_L",
    "Enter": "Return",
    "Esc": "Escape",
    "Backspace": "BackSpace",
    **{name: name for name in ("Tab", "Up", "Down", "Left", "Right", "Home", "End", "Delete")},
    **{f"F{number}": f"F{number}" for number in range(1, 13)},
}


class KeySender:
    """Letters go in lower case. Shift, Ctrl and Alt hold for the next key; chosen again, they let go."""

    def __init__(self) -> None:
        try:
            self._keyboard = _X11() if sys.platform == "linux" else _Native()
        except Exception as error:  # each backend has its own
            raise BciError(
                f"Keystrokes cannot be sent here ({error}). They need Windows, macOS or an X11 desktop; "
                "or set keystrokes to false."
            ) from error
        self._held: set[str] = set()

    def type(self, key: str, edit: Edit) -> None:
        if key in MODIFIERS:
            self._held ^= {key}
            return
        strokes = ["Backspace"] * len(edit.erased) + ["Enter" if c == "\n" else c for c in edit.added.lower()]
        if edit.private:
            return
        for stroke in strokes or [key] * (key in _X11_NAMES):
            self._keyboard.press(stroke, sorted(self._held))
            self._held.clear()

    def close(self) -> None:
        self._keyboard.close()


class _X11:
    """By the XTEST extension. pynput needs a C compiler to install on Linux."""

    def __init__(self) -> None:
        from Xlib.display import Display

        self._display = Display()

    def press(self, key: str, modifiers: Sequence[str]) -> None:
        from Xlib import X
        from Xlib.ext.xtest import fake_input

        display, symbol = self._display, self._symbol(key)
        code, level = next((found for found in display.keysym_to_keycodes(symbol) if found[1] < 2), (None, 0))
        borrowed = code is None
        if borrowed:  # the keyboard's layout lacks this character: lend it a key that has no meaning
            first, last = display.display.info.min_keycode, display.display.info.max_keycode
            mapping = display.get_keyboard_mapping(first, last - first + 1)
            code = next((first + i for i, symbols in enumerate(mapping) if not any(symbols)), last)
            display.change_keyboard_mapping(code, [(symbol,) * len(mapping[0])])
        held = {*modifiers, "Shift"} if level else modifiers
        codes = [display.keysym_to_keycode(self._symbol(name)) for name in held] + [code]
        for event, order in ((X.KeyPress, codes), (X.KeyRelease, codes[::-1])):
            for each in order:
                fake_input(display, event, each)
        display.sync()
        if borrowed:
            time.sleep(0.05)  # for the application to look the key up
            display.change_keyboard_mapping(code, [mapping[code - first]])
            display.sync()

    @staticmethod
    def _symbol(key: str) -> int:
        from Xlib.XK import string_to_keysym

        if key in _X11_NAMES:
            return int(string_to_keysym(_X11_NAMES[key]))
        return ord(key) if ord(key) < 256 else 0x01000000 + ord(key)

    def close(self) -> None:
        self._display.close()


class _Native:
    """Windows and macOS."""

    def __init__(self) -> None:
        from pynput import keyboard

        self._names: Any = keyboard.Key
        self._controller = keyboard.Controller()

    def press(self, key: str, modifiers: Sequence[str]) -> None:
        with self._controller.pressed(*(self._names[name.lower()] for name in modifiers)):
            self._controller.tap(self._names[key.lower()] if key in _X11_NAMES else key)

    def close(self) -> None:
        """Nothing is held open."""
