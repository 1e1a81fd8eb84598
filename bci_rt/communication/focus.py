"""Whether one of our own windows has the keyboard's focus.

Those windows take Escape, Space and P as the operator's commands, so no keystroke may be sent to them.
"""

import ctypes
import sys
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import Any

import psutil

from bci_rt.core.errors import BciError

APPLICATION = "bci-rt"
"""The class of the console's windows under X11, and the title of the participant's window."""


def own_x11_window_focused(display: Any) -> bool:
    """`display` is an Xlib connection. The focus may lie in a window within ours."""
    from Xlib import X, Xatom

    window = display.get_input_focus().focus
    if window == X.PointerRoot or window == display.screen().root:  # keys go to where the pointer is
        window = display.screen().root
        while child := window.query_pointer().child:
            window = child
    while window:
        for name in (Xatom.WM_CLASS, Xatom.WM_NAME):
            found = window.get_full_property(name, X.AnyPropertyType)
            if found and APPLICATION.encode() in bytes(found.value).split(b"\0"):
                return True
        window = window.query_tree().parent
    return False


def own_process_focused() -> bool:
    """On Windows and macOS, which name the process that is in front."""
    try:
        return is_own_command(psutil.Process(_front_process()).cmdline())
    except psutil.Error:  # it has just ended, or it belongs to another account
        return False


def is_own_command(command: Sequence[str]) -> bool:
    """Whether a command line runs one of our modules, or the `bci-rt` script."""
    names = [PureWindowsPath(part).name.lower().removesuffix(".exe") for part in command] or [""]
    if not names[0].startswith("python"):
        return names[0] == APPLICATION
    if "-m" in names[:-1] and names[names.index("-m") + 1].partition(".")[0] == "bci_rt":
        return True
    if "-c" in names[:-1] and names[names.index("-c") + 1].startswith("from bci_rt."):  # a child process
        return True
    return next((name for name in names[1:] if not name.startswith("-")), "") == APPLICATION


def _front_process() -> int:
    process = ctypes.c_uint32()
    if sys.platform == "win32":
        user = ctypes.WinDLL("user32")
        user.GetForegroundWindow.restype = ctypes.c_void_p
        user.GetWindowThreadProcessId(ctypes.c_void_p(user.GetForegroundWindow()), ctypes.byref(process))
    else:  # AppKit's answer goes stale in a process that has no event loop
        services = ctypes.CDLL("/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices")
        serial = (ctypes.c_uint32 * 2)()
        if not services.GetFrontProcess(serial):
            services.GetProcessPID(serial, ctypes.byref(process))
    if not process.value:
        raise BciError("A keystroke was not sent, because no program seems to have the focus.")
    return process.value
