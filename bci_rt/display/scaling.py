"""Sharp pictures on a display that the system scales."""

import ctypes
import sys
from contextlib import suppress

_PER_MONITOR_AWARE_V2 = -4
_PER_MONITOR_AWARE = 2


def use_real_pixels() -> None:
    """Call before the first window. Otherwise Windows has it draw fewer pixels, and stretches them.

    On macOS PsychoPy asks for the real pixels itself, and X11 scales nothing.
    """
    if sys.platform != "win32":
        return
    with suppress(AttributeError, OSError):  # before Windows 10, version 1703
        if ctypes.windll.user32.SetProcessDpiAwarenessContext(ctypes.c_void_p(_PER_MONITOR_AWARE_V2)):
            return
    with suppress(AttributeError, OSError):
        ctypes.windll.shcore.SetProcessDpiAwareness(_PER_MONITOR_AWARE)
