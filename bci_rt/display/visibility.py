"""Whether the participant can see the window, and a flip that returns even when they cannot."""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from bci_rt.display.messages import NOTICE_TITLE

_LONGEST_WAIT = 0.25
"""Seconds for which a flip waits for its frame on macOS."""
_STALLED_SECONDS = 0.24
_STALLED_FLIPS = 3
_FROZEN_SECONDS = 2.0
_THAWING_SECONDS = 1.0
_LOOK_SECONDS = 0.2
_EDGE = 0.08
"""The share of the window on each side in which task bars and docks lie, and which is not judged."""
_COVERED_SHARE = 0.05
_GW_HWNDPREV, _GWL_EXSTYLE, _DWMWA_CLOAKED = 3, -20, 14
_OVERLAY_STYLES = 0x20 | 0x80 | 0x80000
"""Windows' transparent, tool and layered windows, which may show nothing although they count as visible."""

Rectangle = tuple[int, int, int, int]
"""Left, top, right and bottom, in the screen's pixels."""


class Visibility:
    """A window is hidden while it is minimised or covered, or while the system gives it hardly any frames.

    macOS and Wayland do the last to a window that is wholly covered, on another desktop, or behind the lock
    screen. It also counts as hidden for a moment after its process was frozen, as by a laptop's sleep: the
    session then repeats the trial, and the steps that were waiting are never shown.
    """

    def __init__(self) -> None:
        self.minimised = False
        self.covered = False
        self.stalled_flips = 0
        """How many flips in a row have waited far longer than any frame lasts."""
        self._asked: float | None = None
        self._thawing = 0.0

    def flipped(self, seconds: float) -> None:
        self.stalled_flips = self.stalled_flips + 1 if seconds > _STALLED_SECONDS else 0

    def hidden(self, now: float) -> bool:
        """Ask after every frame, with the time of day: the steady clocks stop while a laptop sleeps."""
        passed, self._asked = abs(now - (self._asked or now)), now
        self._thawing = _THAWING_SECONDS if passed > _FROZEN_SECONDS else self._thawing - passed
        return self.minimised or self.covered or self.stalled_flips >= _STALLED_FLIPS or self._thawing > 0

    def follow(self, coverings: Iterator[bool]) -> None:
        """Runs for good, on a thread of its own, so that no frame waits for the desktop's answers."""
        try:
            for self.covered in coverings:
                time.sleep(_LOOK_SECONDS)
        finally:
            self.covered = False


def is_covered(window: Rectangle, above: list[Rectangle]) -> bool:
    """Whether the windows `above` together hide more of the window's middle than a notification does."""
    shares = np.linspace(_EDGE, 1 - _EDGE, 40)
    x, y = np.meshgrid(
        window[0] + shares * (window[2] - window[0]), window[1] + shares * (window[3] - window[1])
    )
    hidden = np.zeros(x.shape, dtype=bool)
    for left, top, right, bottom in above:
        hidden |= (left <= x) & (x < right) & (top <= y) & (y < bottom)
    return bool(hidden.mean() > _COVERED_SHARE)


def x11_coverings(handle: int) -> Iterator[bool]:
    """Whether the window is covered: now, and after each change among the desktop's windows.

    It reads their stacking order, since under a compositor X11 reports every window as fully visible.
    """
    from Xlib import X, error
    from Xlib.display import Display

    def rectangle(window: Any) -> Rectangle:
        place = window.get_geometry()
        return place.x, place.y, place.x + place.width, place.y + place.height

    def is_notice(window: Any) -> bool:
        return window.get_wm_name() == NOTICE_TITLE or any(map(is_notice, window.query_tree().children))

    def covers(window: Any) -> bool:
        state = window.get_attributes()
        if state.map_state != X.IsViewable or state.win_class != X.InputOutput:
            return False
        see_through_overlay = state.override_redirect and window.get_geometry().depth == 32
        return not (see_through_overlay or is_notice(window))

    display = Display()
    own = display.create_resource_object("window", handle)
    root = own.query_tree().root
    root.change_attributes(event_mask=X.SubstructureNotifyMask)
    while True:
        with suppress(error.BadWindow, error.BadDrawable, ValueError):  # a window has just gone
            frame = own
            while (parent := frame.query_tree().parent) != root:
                frame = parent
            stack = root.query_tree().children
            above = [rectangle(window) for window in stack[stack.index(frame) + 1 :] if covers(window)]
            yield is_covered(rectangle(frame), above)
        display.next_event()
        while display.pending_events():
            display.next_event()


def windows_coverings(handle: int, windll: Any) -> Iterator[bool]:
    """Whether the window is covered or on another virtual desktop, each time that this is asked."""
    user = windll.user32

    def rectangle(window: int) -> Rectangle:
        edges = (ctypes.c_int32 * 4)()
        user.GetWindowRect(window, edges)
        return edges[0], edges[1], edges[2], edges[3]

    def is_cloaked(window: int) -> bool:
        answer = (ctypes.c_uint32 * 1)()
        windll.dwmapi.DwmGetWindowAttribute(window, _DWMWA_CLOAKED, answer, ctypes.sizeof(answer))
        return bool(answer[0])

    def covers(window: int) -> bool:
        if not user.IsWindowVisible(window) or user.GetWindowLongW(window, _GWL_EXSTYLE) & _OVERLAY_STYLES:
            return False
        title = ctypes.create_unicode_buffer(64)
        user.GetWindowTextW(window, title, len(title))
        return title.value != NOTICE_TITLE and not is_cloaked(window)

    while True:
        above, window = [], handle
        while (
            window := user.GetWindow(window, _GW_HWNDPREV)
        ) and window not in above:  # the order may change
            above.append(window)
        yield is_cloaked(handle) or is_covered(rectangle(handle), [rectangle(w) for w in above if covers(w)])


def limit_frame_wait(backend: Any, clock: Callable[[], float] = time.perf_counter) -> None:
    """On macOS, PsychoPy's flip spins until the screen's next frame, which a hidden window never gets."""
    if hasattr(backend, "refreshEventHandlerMacOS"):
        backend.refreshEventHandlerMacOS = _ExpiringLock(backend.refreshEventHandlerMacOS, clock)


class _ExpiringLock:
    """Stands in for PsychoPy's handler. A flip sets `frameLock`, and waits until a frame clears it."""

    def __init__(self, handler: Any, clock: Callable[[], float]) -> None:
        self._handler, self._clock = handler, clock
        self._expires = 0.0

    @property
    def frameLock(self) -> bool:
        return bool(self._handler.frameLock) and self._clock() < self._expires

    @frameLock.setter
    def frameLock(self, locked: bool) -> None:
        self._handler.frameLock, self._expires = locked, self._clock() + _LONGEST_WAIT
