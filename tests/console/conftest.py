import json
import os
import shutil
import subprocess
from contextlib import ExitStack

import psutil
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QMessageBox

from bci_rt.console.window import Console
from bci_rt.core.commands import Heard, Stop
from bci_rt.framework.status import State, Status
from bci_rt.options import Options
from bci_rt.session.control import controlled
from tests.sessions import wait_for


class Operator:
    """Uses the console by its keys and buttons."""

    def __init__(self, application, workspace):
        self.application, self.console = application, Console(Options(workspace))
        self.console.show()

    def wait(self, condition):
        return wait_for(condition, self.application.processEvents)

    def press(self, name):
        button = self.console.buttons[name]
        self.wait(button.isEnabled)
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def fill(self, field, text):
        field.clear()
        QTest.keyClicks(field, text)

    def choose(self, box, text):
        self.wait(lambda: box.findText(text) >= 0)
        box.setCurrentText(text)

    def until(self, state):
        self.wait(lambda: self.console.status.state == state or self.console.job is None)
        assert self.console.job, self.console.message.text()

    def set_up(self, protocol, more):
        console = self.console
        self.choose(console.streams.stream, "Simulated participant")
        self.choose(console.protocols.chosen, protocol)
        self.wait(lambda: console.protocols.ready)
        console.protocols.settings.fields["fullscreen"].setChecked(False)
        self.fill(console.protocols.settings.more, more)
        self.wait(lambda: "of 32 channels are good" in console.signal.message.text())

    def dialog(self):
        return self.wait(lambda: [box for box in self.console.findChildren(QMessageBox) if box.isVisible()])[
            0
        ]

    def answer(self, text):
        (button,) = [button for button in self.dialog().buttons() if button.text() == text]
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def leave(self):
        """As a crash would: nothing is said to the session."""
        self.console.job = None
        self.console.close()


@pytest.fixture
def operator(application, tmp_path):
    operators = []

    def open_console():
        operators.append(Operator(application, tmp_path))
        return operators[-1]

    yield open_console
    for each in operators:
        if (job := each.console.job) and job.pid != os.getpid():
            job.send(Stop())
            wait_for(lambda job=job: not job.running())
        each.leave()


class Session:
    """A session's end of the control folder, with no task behind it, for a console to find."""

    def __init__(self, workspace, stack):
        folder = workspace / ".console" / "job"
        folder.mkdir(parents=True)
        (workspace / "recordings" / "P01").mkdir(parents=True)
        about = {"arguments": ["run", "speller", "--participant=P01"], "pid": os.getpid()}
        (folder / "job.json").write_text(json.dumps(about | {"created": psutil.Process().create_time()}))
        self.options = stack.enter_context(controlled(folder, Options()))
        self.options.status(Status(State.RUNNING))

    def show(self, person, **fields):
        self.options.status(Status(**{"state": State.RUNNING} | fields))
        person.wait(lambda: all(getattr(person.console.status, key) == fields[key] for key in fields))

    def received(self, person):
        """Every command since the last call. A word sent after them shows when they have all arrived."""
        person.console.job.send(Heard("that is all"))
        commands = []
        while Heard("that is all") not in commands:
            person.wait(lambda: not self.options.commands.empty())
            commands.append(self.options.commands.get())
        return commands[:-1]


@pytest.fixture
def session(tmp_path):
    with ExitStack() as stack:
        yield Session(tmp_path, stack)


@pytest.fixture
def xdotool(application):
    """Sends real key and mouse events, on the virtual screen, under a window manager."""
    if not (shutil.which("openbox") and shutil.which("xdotool")):
        pytest.skip("this needs openbox and xdotool")

    def run(*arguments):
        return subprocess.run(["xdotool", *map(str, arguments)], capture_output=True, text=True, timeout=60)

    with subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as manager:
        try:
            wait_for(lambda: run("get_num_desktops").returncode == 0)
            yield run
        finally:
            manager.terminate()
