"""The real window under a window manager, with real key events, as the X server shows it."""

import os
import shutil
import subprocess
import time
from queue import SimpleQueue

import pytest
from PIL import ImageGrab

from bci_rt.diagnostics.frames import SCENE
from bci_rt.diagnostics.patch import PatchView
from bci_rt.display.messages import Failed, Gone, Hidden, KeyPressed, Show, Started
from bci_rt.display.remote import Display
from bci_rt.display.scene import BACKGROUND
from bci_rt.display.screen import virtual_screen

pytestmark = [
    pytest.mark.live,
    pytest.mark.skipif(
        not all(map(shutil.which, ("openbox", "xdotool"))), reason="needs openbox and xdotool"
    ),
]


def xdotool(*arguments):
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True, timeout=60).stdout.strip()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def middle_of_the_screen():
    return ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).getpixel((800, 450))


@pytest.fixture
def window():
    """Gives the display, and a function that waits for a report."""
    reports = SimpleQueue()

    def expect(wanted):
        while not wanted(report := reports.get(timeout=120)):
            assert not isinstance(report, Failed | Gone), report

    with virtual_screen(), subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL) as manager:
        wait_for(lambda: xdotool("get_desktop"))
        display = Display(SCENE, {"window_size": [640, 360], "fullscreen": False, "monitor": 0}, reports.put)
        yield display, expect
        display.close()
        manager.kill()


def test_a_minimised_window_says_so_and_escape_blanks_it_without_the_sessions_help(window):
    display, expect = window
    display.show(Show(1, PatchView(lit=True), 1000.0))
    expect(lambda report: isinstance(report, Started))
    handle = xdotool("search", "--onlyvisible", "--name", "^bci-rt$")
    xdotool("windowminimize", handle)
    expect(lambda report: report == Hidden(True))
    xdotool("windowactivate", "--sync", handle)
    expect(lambda report: report == Hidden(False))
    wait_for(lambda: middle_of_the_screen() == (255, 255, 255))
    xdotool("key", "Escape")
    expect(lambda report: report == KeyPressed("escape"))
    wait_for(lambda: middle_of_the_screen() == BACKGROUND)
