import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from pydantic import TypeAdapter, ValidationError

from bci_rt.communication import focus, keyboards
from bci_rt.communication.composer import Composer, Edit
from bci_rt.communication.keystrokes import KeyName, KeyPresser, KeySender
from tests.sessions import wait_for

x11 = pytest.mark.skipif(sys.platform != "linux", reason="only Xvfb keeps the keystrokes from a real desktop")

_EDITOR = """
from PyQt6.QtWidgets import QApplication, QPlainTextEdit
class Editor(QPlainTextEdit):
    def keyPressEvent(self, event):
        super().keyPressEvent(event)
        print(event.key(), ascii(self.toPlainText()), flush=True)
application = QApplication([name])
editor = Editor(windowTitle=title)
editor.show()
application.exec()
"""
_PARTICIPANTS_WINDOW = """
import time
from bci_rt.display.controls import Pointer
from bci_rt.display.window import Window
window = Window((320, 240), False, 0)
while True:
    for event in window.inputs():
        if not isinstance(event, Pointer):
            print(getattr(event, "name", event), flush=True)
    time.sleep(0.01)
"""
_ESCAPE, _F5 = "16777216", "16777268"


@pytest.fixture
def desktop(context):
    """A screen of its own under a window manager. Starts a program, and gives it with its `focus()`."""
    from bci_rt.display.screen import virtual_screen

    if not (shutil.which("openbox") and shutil.which("xdotool")):
        pytest.skip("needs openbox and xdotool")
    vars(context)["live"], started = True, []

    def start(code, title):
        started.append(
            program := subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True)
        )

        def wake_the_window_manager():
            """A request that reaches Openbox as it starts can lie there until the next event."""
            assert program.poll() is None
            xdotool("set_desktop", "0")

        window = wait_for(
            lambda: xdotool("search", "--onlyvisible", "--name", f"^{title}$"), wake_the_window_manager
        )

        def activate():
            wait_for(lambda: xdotool("getwindowfocus") == window, lambda: xdotool("windowactivate", window))

        return SimpleNamespace(focus=activate, line=lambda: program.stdout.readline().strip())

    with virtual_screen():
        started.append(subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        wait_for(lambda: xdotool("get_desktop"))
        try:
            yield start
        finally:
            for program in started[::-1]:
                with program:
                    program.kill()


def xdotool(*arguments):
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True).stdout.strip()


def editor(desktop, name, title):
    return desktop(f"name, title = {name!r}, {title!r}\n{_EDITOR}", title)


@x11
@pytest.mark.live
def test_keystrokes_arrive_in_another_program(desktop, context):
    other = editor(desktop, "notes", "bci-rt notes")  # a title that merely mentions us
    other.focus()
    sender, composer = KeySender(context), Composer("", auto_space=False)
    for key in "X Ctrl A Shift H I ! Enter 4 2 Left 0 Right Q Backspace Space Word1 Speak".split():
        sender.type(key, composer.press(key, {"Word1": "YES"}))
    sender.close()
    presser = KeyPresser("F5", context)
    presser.press()
    presser.close()
    assert next(line for line in iter(other.line, "") if _F5 in line) == rf"{_F5} 'Hi!\n402 yes '"
    assert not context.warnings


@x11
@pytest.mark.live
@pytest.mark.parametrize("ours", ["console", "participant"])
def test_our_own_windows_get_the_operators_keys_and_never_the_participants(desktop, context, ours):
    other = editor(desktop, "notes", "Notes")
    own = (
        editor(desktop, "bci-rt", "A dialog")
        if ours == "console"
        else desktop(_PARTICIPANTS_WINDOW, "bci-rt")
    )
    own.focus()
    sender = KeySender(context)
    sender.type("P", Edit(added="P "))
    sender.type("Esc", Edit())
    sender.close()
    xdotool("key", "Escape")
    assert own.line() in ("ESCAPE", f"{_ESCAPE} ''")
    (warning,) = context.warnings
    assert "has the focus" in warning

    other.focus()
    presser = KeyPresser("Esc", context)
    presser.press()
    presser.close()
    assert other.line() == f"{_ESCAPE} ''"


def test_no_key_is_sent_on_a_virtual_clock(context, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    presser = KeyPresser("Space", context)
    presser.press()
    presser.close()
    assert (presser.presses, context.warnings) == (1, [])


@pytest.mark.parametrize(
    ("command", "own"),
    [
        ([r"C:\Program Files\Python\pythonw.exe", "-P", "-m", "bci_rt.display.process"], True),
        (["/Library/Python.app/Contents/MacOS/Python", "-m", "bci_rt", "console"], True),
        ([r"C:\bci\python.exe", r"C:\bci\Scripts\bci-rt.exe", "console"], True),
        (["/opt/bci-rt/bin/python3.12", "/opt/bci-rt/bin/bci-rt", "console"], True),
        (["/opt/bci-rt/bin/python3.12", "game.py", "bci-rt"], False),
        ([r"C:\Editor\editor.exe", r"C:\bci-rt"], False),
        (["pythonw.exe", "-P", "-c", "from bci_rt.core.child import main; main()", "bci_rt.a:b"], True),
        ([], False),
    ],
)
def test_windows_and_macos_send_nothing_to_our_own_processes(command, own, monkeypatch):
    from unittest.mock import MagicMock

    monkeypatch.setitem(sys.modules, "pynput", pynput := MagicMock())
    monkeypatch.setattr(focus, "_front_process", lambda: 7)
    monkeypatch.setattr(focus.psutil, "Process", lambda pid: SimpleNamespace(cmdline=lambda: command))
    assert keyboards.NativeKeyboard().press("Esc", [], 0) != own
    assert pynput.keyboard.Controller().pressed.called != own


def test_the_name_of_a_key():
    name = TypeAdapter(KeyName).validate_python
    assert [name(given) for given in ("space", "ESCAPE", "f5", "A", "1")] == ["Space", "Esc", "F5", "a", "1"]
    with pytest.raises(ValidationError, match="Did you mean 'Enter'"):
        name("Entr")
