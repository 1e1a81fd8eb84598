"""The real window under a window manager, with real key events, as the X server shows it."""

import os
import shutil
import subprocess
from contextlib import closing, contextmanager
from queue import SimpleQueue

import pytest
from PIL import ImageGrab

from bci_rt.core.child import Failed, Gone
from bci_rt.core.commands import AnswerCall, Heard, Pause, Silence
from bci_rt.diagnostics.frames import SCENE
from bci_rt.diagnostics.patch import PatchView
from bci_rt.display.messages import NOTICE_TITLE, Banner, Closed, Commanded, Hidden, Show, Started
from bci_rt.display.remote import Display
from bci_rt.display.scene import BACKGROUND, PANEL, WARN
from bci_rt.display.screen import virtual_screen
from tests.sessions import wait_for

WHITE = (255, 255, 255)
pytestmark = [
    pytest.mark.live,
    pytest.mark.skipif(
        not all(map(shutil.which, ("openbox", "xdotool", "setxkbmap"))),
        reason="needs openbox, xdotool and setxkbmap",
    ),
]


def xdotool(*arguments):
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True, timeout=60).stdout.strip()


def pixel(x, y):
    return ImageGrab.grab((x, y, x + 1, y + 1), xdisplay=os.environ["DISPLAY"]).getpixel((0, 0))


@contextmanager
def other_window(title):
    """Another program's, in the middle of the screen. It is there until its connection is closed."""
    from Xlib import X
    from Xlib.display import Display

    with closing(Display()) as connection:
        screen = connection.screen()
        window = screen.root.create_window(400, 200, 500, 400, 0, X.CopyFromParent, background_pixel=0xFF)
        window.set_wm_name(title)
        window.map()
        connection.sync()

        def ask():
            """Openbox sets itself up again after a change of keyboard, and may miss a request meanwhile."""
            handle = str(window.id)
            xdotool("windowmap", handle, "windowmove", handle, "400", "200", "windowactivate", handle)

        ask()
        wait_for(lambda: pixel(683, 384) == (0, 0, 255), ask)
        yield str(window.id)


class Desktop:
    """A lit patch in full screen on one monitor of 1366 × 768."""

    def __init__(self):
        self._reports = SimpleQueue()
        self.display = Display(
            SCENE, {"window_size": [1, 1], "fullscreen": True, "monitor": 0}, self._reports.put
        )
        self.display.show(Show(1, PatchView(lit=True), 1000.0))
        self.next(Started)

    def next(self, kind):
        while not isinstance(report := self._reports.get(timeout=120), kind):
            assert not isinstance(report, Failed | Gone | Commanded | Closed | Hidden), report
        return report


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    """The tests share it, and the last ends it. F7 types two characters, as an Arabic key does."""
    compose = tmp_path_factory.mktemp("keyboard") / "Compose"
    compose.write_text('<F7> : "لا"\n', encoding="utf-8")
    with (
        pytest.MonkeyPatch.context() as patch,
        virtual_screen(1366, 768),
        subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL) as manager,
    ):
        try:
            patch.setenv("XCOMPOSEFILE", str(compose))
            patch.setenv("LC_ALL", "C.UTF-8")
            wait_for(lambda: xdotool("get_desktop"))
            desktop = Desktop()
            with closing(desktop.display):
                yield desktop
        finally:
            manager.kill()


def test_full_screen_grabs_neither_the_pointer_nor_the_keyboard(desktop):
    from Xlib import X
    from Xlib.display import Display

    with closing(Display()) as other:
        root, modes = other.screen().root, (X.GrabModeAsync, X.GrabModeAsync)
        assert root.grab_pointer(False, 0, *modes, X.NONE, X.NONE, X.CurrentTime) == X.GrabSuccess
        assert root.grab_keyboard(False, *modes, X.CurrentTime) == X.GrabSuccess


def test_a_helper_sees_a_call_answers_by_mouse_and_types_in_persian(desktop):
    desktop.display.send(Banner(calling=True, advice="The cap is off.", sounding=True, listens=True))
    wait_for(lambda: pixel(20, 100) == (200, 20, 20))
    assert (pixel(683, 280), pixel(285, 745)) == (WHITE, WARN)  # the patch has moved up, and is not covered
    xdotool("mousemove", "130", "745", "click", "1")
    assert desktop.next(Commanded).command == AnswerCall()
    subprocess.run(["setxkbmap", "ir"], check=True)
    p, s = "33", "39"  # by their places on the keyboard
    xdotool("key", "Return", p, "space", s, s, "BackSpace", "F7", "Return", s, p)
    assert [desktop.next(Commanded).command for _ in range(3)] == [Heard("ح سلا"), Silence(), Pause()]
    desktop.display.send(Banner())
    wait_for(lambda: pixel(20, 100) == BACKGROUND and pixel(20, 745) in (PANEL, BACKGROUND))


@pytest.mark.parametrize("composited", [False, True])
def test_a_covered_window_says_so_but_not_for_our_own_notice(desktop, composited):
    from Xlib.display import Display
    from Xlib.ext import composite

    with closing(Display()) as compositor:
        if composited:
            compositor.screen().root.composite_redirect_subwindows(composite.RedirectAutomatic)
            compositor.sync()
        with other_window("Mail") as mail:
            assert desktop.next(Hidden).hidden
            xdotool("set_window", "--name", NOTICE_TITLE, mail, "windowmove", mail, "401", "200")
            assert not desktop.next(Hidden).hidden


def test_a_minimised_window_says_so_and_escape_blanks_it_without_the_sessions_help(desktop):
    handle = wait_for(lambda: xdotool("search", "--name", "^bci-rt$"))  # it fails while a window closes
    xdotool("windowminimize", "--sync", handle)
    assert desktop.next(Hidden).hidden
    xdotool("windowactivate", "--sync", handle)
    assert not desktop.next(Hidden).hidden
    wait_for(lambda: pixel(683, 384) == WHITE)
    xdotool("key", "Escape")
    assert desktop.next(Closed).by == "Escape"
    wait_for(lambda: pixel(683, 384) == BACKGROUND)
