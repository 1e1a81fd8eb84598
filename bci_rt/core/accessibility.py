"""The permission that macOS wants before a program may type into others."""

import ctypes
import sys

ACCESSIBILITY_REMEDY = (
    "In System Settings, under Privacy & Security and then Accessibility, allow the program that starts "
    "bci-rt (usually Terminal), and start it again."
)
_FRAMEWORK = "/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices"


def keystrokes_allowed() -> bool:
    """False on macOS without the Accessibility permission, where keystrokes vanish with no error."""
    if sys.platform != "darwin":
        return True
    trusted = ctypes.CDLL(_FRAMEWORK).AXIsProcessTrusted
    trusted.restype = ctypes.c_bool
    return bool(trusted())
