import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci_rt.communication import downloads
from bci_rt.console.board import BoardDialog
from bci_rt.console.memory import recall
from bci_rt.core.errors import BciError
from bci_rt.core.extras import has_extra

pytestmark = pytest.mark.live


@pytest.fixture
def person(operator, tmp_path):
    (tmp_path / "recordings/P01").mkdir(parents=True)
    return operator()


@pytest.mark.skipif(not has_extra("brainflow"), reason="BrainFlow is not installed")
def test_a_board_is_connected_chosen_and_remembered(person, tmp_path):
    console = person.console
    person.choose(console.participants.chosen, "P01")
    QTest.mouseClick(console.streams.connect_board, Qt.MouseButton.LeftButton)
    dialog = console.findChild(BoardDialog)
    dialog.port.setCurrentText("")
    dialog.accept()
    assert "serial port" in dialog.problem.text()
    dialog.board.setCurrentIndex(dialog.board.findData("synthetic"))
    person.fill(dialog.sites, "C3 Cz")
    dialog.accept()
    assert "16 EEG channels, and 2 sites" in dialog.problem.text()
    person.fill(dialog.sites, sites := "C3 Cz C4" + " -" * 13)
    dialog.accept()
    person.wait(lambda: "3 channels" in console.streams.stream.currentText())
    assert console.streams.lifeline
    person.leave()
    assert recall(tmp_path, "P01").board.sites == sites


def test_a_missing_model_is_offered_until_it_has_been_downloaded(person, monkeypatch):
    missing, network = ["a model"], []

    def fetch(settings, progress):
        if not network:
            raise BciError("a model could not be downloaded.")
        progress("a model", 0.5)
        missing.clear()

    monkeypatch.setattr(downloads, "missing", lambda settings: list(missing))
    monkeypatch.setattr(downloads, "download", fetch)
    button = person.console.phrases.download
    person.choose(person.console.participants.chosen, "P01")
    person.wait(lambda: not button.isHidden())
    button.click()
    person.wait(lambda: "could not be downloaded" in person.console.message.text())
    network.append("back")
    button.click()
    person.wait(button.isHidden)
