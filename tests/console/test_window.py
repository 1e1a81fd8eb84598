import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci_rt.console.window import Console
from bci_rt.options import Options
from bci_rt.recordings.read import read_recording
from tests.sessions import wait_for

pytestmark = pytest.mark.live
BRISK = (
    "window_size=[480,270]; countdown=1; pause_seconds=0.5; reading_seconds=0.5; sequences=4; "
    "wait_for_key=true"
)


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
        self.choose(console.source.stream, "Simulated participant")
        self.choose(console.protocols.chosen, protocol)
        self.wait(lambda: console.protocols.ready)
        console.protocols.settings.fields["fullscreen"].setChecked(False)
        self.fill(console.protocols.settings.more, more)
        self.wait(lambda: "of 32 channels are good" in console.signal.message.text())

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
        if job := each.console.job:
            job.send("stop")
            wait_for(lambda job=job: not job.running())
        each.leave()


def test_from_an_empty_workspace_to_an_online_decision(operator, tmp_path):
    person = operator()
    console = person.console
    for name, added in (("../up", False), ("P01", True)):
        person.fill(console.participants.new, name)
        QTest.mouseClick(console.participants.add, Qt.MouseButton.LeftButton)
        assert (console.participants.chosen.currentText() == name) == added
    assert not console.buttons["calibrate"].isEnabled()
    person.set_up("speller", BRISK)
    person.fill(console.protocols.settings.fields["calibration_words"], "CAT")
    person.fill(console.protocols.settings.fields["text"], "HELP")
    for name in ("calibrate", "go"):
        person.press(name)
    person.wait(lambda: console.job is None)
    assert console.message.text().startswith("Good enough to use")
    person.wait(lambda: console.files.calibrations.topLevelItemCount() == 1)
    for name in ("run", "go"):
        person.press(name)
    person.wait(lambda: console.session.decisions.count())
    assert "key" in console.session.decisions.item(0).text()
    assert "flowing" in console.session.facts["Stream"].text()
    for name, state in (("pause", "paused"), ("resume", "running")):
        person.press(name)
        person.until(state)
    person.press("stop")
    person.wait(lambda: console.job is None and console.files.recordings.topLevelItemCount() == 2)
    assert console.message.text().startswith("Typed")
    assert len(list(tmp_path.rglob("*.html"))) == 2


def test_a_session_outlives_its_console_and_a_moved_threshold_is_recorded(operator, calibrated, tmp_path):
    calibrated("switch")
    first = operator()
    first.choose(first.console.participants.chosen, "virtual")
    first.set_up("switch", "window_size=[480,270]; countdown=1; wait_for_key=true")
    for name in ("run", "go"):
        first.press(name)
    first.until("running")
    job = first.console.job
    first.leave()
    second = operator()
    second.until("running")
    assert second.console.participants.chosen.currentText() == "virtual"
    second.console.session.threshold.setValue(77)
    second.wait(lambda: second.console.session.facts["Threshold"].text().startswith("0.77"))
    assert second.console.status.holds == ()
    second.press("stop")
    second.wait(lambda: second.console.job is None and not job.running())
    recording = read_recording(next(tmp_path.rglob("*online*.xdf")))
    assert "threshold:0.77" in [marker.text for marker in recording.markers]
