import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci_rt.recordings.read import read_recording

pytestmark = pytest.mark.live
BRISK = (
    "window_size=[480,270]; countdown=1; pause_seconds=0.5; reading_seconds=0.5; sequences=4; "
    "wait_for_key=true"
)


@pytest.mark.exhaustive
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
    person.press("pause")
    person.until("paused")
    QTest.keyClick(console.focusWidget(), Qt.Key.Key_Space)
    person.until("running")
    QTest.keyClick(console.focusWidget(), Qt.Key.Key_Escape)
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
    second.console.lower()  # in front of the participant's window it would pause the session
    second.until("running")
    assert second.console.participants.chosen.currentText() == "virtual"
    second.wait(lambda: second.console.protocols.ready)
    assert second.console.protocols.settings.more.text().startswith("window_size=[480,270]")
    assert not second.console.protocols.settings.fields["fullscreen"].isChecked()
    second.console.tabs.setCurrentWidget(second.console.signal)
    second.wait(lambda: "of 32 channels are good" in second.console.signal.message.text())
    assert second.console.streams.lifeline is None  # it watches the session's simulator, and starts no twin
    second.console.session.threshold.setValue(77)
    second.wait(lambda: second.console.session.facts["Threshold"].text().startswith("0.77"))
    assert second.console.status.obstacles == ()
    second.press("stop")
    second.wait(lambda: second.console.job is None and not job.running())
    recording = read_recording(next(tmp_path.rglob("*online*.xdf")))
    assert "threshold:0.77" in [marker.text for marker in recording.markers]
