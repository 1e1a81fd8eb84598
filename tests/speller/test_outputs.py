"""Keystrokes and speech."""

import shutil
import subprocess
import sys

import pytest

from bci_rt.speller.composer import Composer
from bci_rt.speller.keystrokes import Typist
from bci_rt.speller.speech import speech_command
from tests.sessions import wait_for


@pytest.mark.skipif(sys.platform != "linux", reason="only Xvfb keeps the keystrokes from a real desktop")
def test_keystrokes_arrive_in_another_window(application):
    from PyQt6.QtCore import Qt
    from PyQt6.QtWidgets import QPlainTextEdit

    class Editor(QPlainTextEdit):
        def keyPressEvent(self, event):
            pressed.append(event.key())
            super().keyPressEvent(event)

    pressed, editor = [], Editor()
    editor.show()
    editor.activateWindow()
    wait_for(editor.hasFocus, application.processEvents)
    typist, composer = Typist(), Composer("", auto_space=False)
    keys = "X Ctrl A Shift H I ! Enter 4 2 Left 0 Right Q Backspace Space Word1 F5"
    for key in keys.split():
        typist.type(key, composer.press(key, {"Word1": "YES"}))
    typist.close()
    wait_for(lambda: Qt.Key.Key_F5 in pressed, application.processEvents)
    editor.close()
    assert editor.toPlainText() == "Hi!\n402 yes "


@pytest.mark.skipif(not shutil.which("espeak-ng") or sys.platform != "linux", reason="needs espeak-ng")
@pytest.mark.parametrize(("language", "text"), [("en", "--help me, please"), ("fa", "سلام دوست من")])
def test_the_synthesiser_makes_sound_of_any_text(language, text):
    line = [*speech_command(language), "--stdout"]
    sound = subprocess.run(line, input=text.encode(), capture_output=True, check=True).stdout
    assert sound.startswith(b"RIFF")
    assert len(sound) > 20_000
