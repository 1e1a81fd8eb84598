"""Whether the window can be seen on systems other than this one. test_desktop.py has X11."""

from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, call

import pytest

from bci_rt.display import window
from bci_rt.display.messages import NOTICE_TITLE
from bci_rt.display.visibility import Visibility, is_covered, limit_frame_wait, windows_coverings
from tests.systems import pretend

SCREEN, DIALOG = (0, 0, 1366, 768), (500, 250, 900, 450)


@pytest.mark.parametrize(
    ("above", "covered"),
    [
        ([], False),
        ([(0, 720, 1366, 768), (0, 0, 72, 768), (960, 30, 1360, 130)], False),  # bar, dock and notification
        ([(1366, 0, 3286, 1080)], False),  # on the next monitor
        ([DIALOG], True),
        ([(left, 300, left + 150, 450) for left in (200, 400, 600)], True),
    ],
)
def test_a_dialog_covers_the_window_and_a_task_bar_does_not(above, covered):
    assert is_covered(SCREEN, above) == covered


@pytest.mark.parametrize(
    ("own", "other", "covered"),
    [
        ({}, {}, True),
        ({}, {"visible": False}, False),
        ({}, {"cloaked": 1}, False),
        ({}, {"style": 0x80020}, False),
        ({}, {"title": NOTICE_TITLE}, False),
        ({"cloaked": 2}, {"visible": False}, True),
    ],
)
def test_on_windows_only_what_can_be_seen_covers(own, other, covered):
    usual = {"visible": True, "cloaked": 0, "style": 0, "title": "Mail", "edges": DIALOG}
    windows = {1: usual | own | {"edges": SCREEN}, 2: usual | other}
    user = SimpleNamespace(
        GetWindow=lambda handle, relation: {(1, 3): 2, (2, 3): 0}[handle, relation],
        IsWindowVisible=lambda handle: windows[handle]["visible"],
        GetWindowLongW=lambda handle, index: windows[handle]["style"],
        GetWindowTextW=lambda handle, text, size: setattr(text, "value", windows[handle]["title"]),
        GetWindowRect=lambda handle, edges: edges.__setitem__(slice(4), windows[handle]["edges"]),
    )
    manager = SimpleNamespace(
        DwmGetWindowAttribute=lambda handle, name, answer, size: answer.__setitem__(
            0, windows[handle]["cloaked"]
        )
    )
    assert next(windows_coverings(1, SimpleNamespace(user32=user, dwmapi=manager))) == covered


def test_on_macos_a_window_that_gets_no_frames_counts_as_hidden_until_they_come_again():
    handler, clock, visibility = SimpleNamespace(frameLock=None), SimpleNamespace(now=0.0), Visibility()
    backend = SimpleNamespace(refreshEventHandlerMacOS=handler)
    limit_frame_wait(backend, lambda: clock.now)

    def flip(frame_comes):
        began, backend.refreshEventHandlerMacOS.frameLock = clock.now, True
        while backend.refreshEventHandlerMacOS.frameLock:
            clock.now += 1 / 60
            handler.frameLock = not frame_comes
        visibility.flipped(clock.now - began)
        return visibility.hidden(clock.now)

    assert [flip(comes) for comes in (1, 0, 1, 0, 0, 0, 0, 1)] == [0, 0, 0, 0, 0, 1, 1, 0]


def test_psychopy_still_waits_for_the_frame_in_the_way_that_we_limit():
    source = Path(find_spec("psychopy").origin).parent / "visual/backends/pygletbackend.py"
    assert "while self.refreshEventHandlerMacOS.frameLock:" in source.read_text(encoding="utf-8")


@pytest.mark.parametrize("new_windows", [True, False])
def test_windows_is_told_not_to_stretch_the_window(monkeypatch, new_windows):
    windll = Mock()
    if not new_windows:
        del windll.user32.SetProcessDpiAwarenessContext
    pretend(monkeypatch, window, "win32")
    monkeypatch.setattr(window, "ctypes", Mock(windll=windll, c_void_p=int))
    window.use_real_pixels()
    expected = (
        call.user32.SetProcessDpiAwarenessContext(-4)
        if new_windows
        else call.shcore.SetProcessDpiAwareness(2)
    )
    assert windll.mock_calls == [expected]
