"""Each system's way to press a key in the program that has the focus."""

import sys
import time
from collections.abc import Sequence
from typing import Any

from bci_rt.communication import focus
from bci_rt.core.accessibility import ACCESSIBILITY_REMEDY, keystrokes_allowed
from bci_rt.core.errors import BciError

MODIFIERS = ("Shift", "Ctrl", "Alt")
_X11_NAMES = {
    "Space": "space",
    "Enter": "Return",
    "Esc": "Escape",
    "Backspace": "BackSpace",
    **{name: name for name in ("Tab", "Up", "Down", "Left", "Right", "Home", "End", "Delete")},
    **{f"F{number}": f"F{number}" for number in range(1, 13)},
    "Shift": "Shift_L",
    "Ctrl": "Control_L",
    "Alt": "Alt_L",
}
NAMED_KEYS = tuple(_X11_NAMES)


class X11Keyboard:
    """Uses the XTEST extension, since pynput needs a C compiler to install on Linux."""

    def __init__(self) -> None:
        from Xlib.display import Display

        self._display = Display()

    def press(self, key: str, modifiers: Sequence[str], seconds: float) -> bool:
        """Hold a named key or a character down for `seconds`. False if our own window has the focus."""
        display, symbol = self._display, self._symbol(key)
        code, level = next((found for found in display.keysym_to_keycodes(symbol) if found[1] < 2), (None, 0))
        if code is not None:
            return self._press(code, {*modifiers, "Shift"} if level else set(modifiers), seconds)
        # The keyboard's layout lacks this character, so it borrows a key that has no meaning.
        first, last = display.display.info.min_keycode, display.display.info.max_keycode
        mapping = display.get_keyboard_mapping(first, last - first + 1)
        code = next((first + i for i, symbols in enumerate(mapping) if not any(symbols)), last)
        display.change_keyboard_mapping(code, [(symbol,) * len(mapping[0])])
        try:
            return self._press(code, set(modifiers), seconds)
        finally:
            time.sleep(0.05)  # for the program to look the key up
            display.change_keyboard_mapping(code, [mapping[code - first]])
            display.sync()

    def _press(self, code: int, modifiers: set[str], seconds: float) -> bool:
        from Xlib import X
        from Xlib.ext.xtest import fake_input

        display = self._display
        codes = [display.keysym_to_keycode(self._symbol(name)) for name in modifiers] + [code]
        display.grab_server()  # so that the focus cannot move between the check and the key
        try:
            if focus.own_x11_window_focused(display):
                return False
            for each in codes:
                fake_input(display, X.KeyPress, each)
        finally:
            display.ungrab_server()
            display.sync()
        time.sleep(seconds)
        for each in reversed(codes):
            fake_input(display, X.KeyRelease, each)
        display.sync()
        return True

    @staticmethod
    def _symbol(key: str) -> int:
        from Xlib.XK import string_to_keysym

        if key in _X11_NAMES:
            return int(string_to_keysym(_X11_NAMES[key]))
        return ord(key) if ord(key) < 256 else 0x01000000 + ord(key)

    def close(self) -> None:
        self._display.close()


class NativeKeyboard:
    """Windows and macOS, through pynput."""

    def __init__(self) -> None:
        from pynput import keyboard

        self._names: Any = keyboard.Key
        self._controller = keyboard.Controller()

    def press(self, key: str, modifiers: Sequence[str], seconds: float) -> bool:
        """Hold a named key or a character down for `seconds`. False if our own window has the focus."""
        if focus.own_process_focused():
            return False
        keys = [self._names[name.lower()] if name in NAMED_KEYS else name for name in (*modifiers, key)]
        with self._controller.pressed(*keys):
            time.sleep(seconds)
        return True

    def close(self) -> None:
        """Nothing is held open."""


def open_keyboard() -> X11Keyboard | NativeKeyboard:
    if not keystrokes_allowed():
        raise BciError(f"Keystrokes cannot be sent. {ACCESSIBILITY_REMEDY}")
    try:
        return X11Keyboard() if sys.platform == "linux" else NativeKeyboard()
    except Exception as error:  # each backend has its own
        raise BciError(
            f"Keystrokes cannot be sent here ({error}). They need Windows, macOS or an X11 desktop. "
            "Turn off the setting that sends them to other programs."
        ) from error
