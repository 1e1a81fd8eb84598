"""Home's pages, with stand-ins for the cap, the calibration's process and the supervisor."""

import re
from types import SimpleNamespace

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QLabel, QRadioButton

from bci_rt.core.commands import AnswerCall, Silence, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Alarm, Obstacle
from bci_rt.home import cap, window, wording
from bci_rt.home.cap import CapState
from bci_rt.home.setup import HomeSetup, recall_setup
from bci_rt.options import Options
from bci_rt.supervisor.messages import Ended, KeepSession
from tests.sessions import wait_for

GOOD = CapState({"Cz": "good", "Pz": "good", "Oz": "good"}, {"Cz": (0, 0), "Pz": (0, -0.4), "Oz": (0, -0.8)})


class Carer:
    """Each page that is waited for must fit a small screen, and have a carer's words in their language."""

    def __init__(self, application, supervisors, workspace):
        self.application, self.supervisors, self.workspace, self.cap = (
            application,
            supervisors,
            workspace,
            GOOD,
        )

    def open(self, participant="", setup=None):
        self.home = window.Home(Options(self.workspace), participant, setup)
        self.home.show()

    def wait(self, condition):
        return wait_for(condition, self.application.processEvents, 30)

    def sees(self, title):
        self.wait(lambda: self.home.page.title.text() == self.home.page.say(title))
        self.application.processEvents()
        widgets = self.home.findChildren((QLabel, QAbstractButton))
        words = " ".join(widget.text() for widget in widgets if widget.isVisible())
        assert not re.search("protocol|paradigm|decoder|AUC|speller|stream|session", words, re.IGNORECASE)
        persian = self.home.page.language == "fa"
        assert self.home.isRightToLeft() == persian
        assert not persian or set(re.findall("[a-zA-Z]{3,}", words)) <= {"English", "Esc"}
        assert self.home.minimumSizeHint().height() <= 768 - 48 - 32
        return words

    def press(self, title):
        QTest.mouseClick(self.home.page.buttons[title], Qt.MouseButton.LeftButton)

    def sessions(self):
        return [sent.arguments for sent in self.supervisors[0].sent if isinstance(sent, KeepSession)]


@pytest.fixture
def carer(application, supervisors, tmp_path, monkeypatch):
    carer = Carer(application, supervisors, tmp_path)
    monkeypatch.setattr(cap.CapWatch, "look", lambda self: carer.cap)
    monkeypatch.setattr(cap, "_GOOD_SECONDS", 0.3)
    monkeypatch.setattr(window, "_TICK_MILLISECONDS", 20)
    monkeypatch.setattr(window, "list_streams", lambda options: [{"name": "Cap", "eeg": True}])
    yield carer
    carer.home.shut()
    carer.home.hide()


def test_the_first_day_in_persian_leads_through_setup_and_calibration(carer, calibrated, monkeypatch):
    verdicts = [False, True]

    def calibrate(workspace, arguments):
        assert "--set=wait_for_key=false" in arguments and "speller-persian" in arguments
        if good := verdicts.pop(0):
            calibrated("speller")
            (workspace / "calibrations/virtual").rename(workspace / "calibrations/مریم")
        return SimpleNamespace(running=lambda: False, collect=lambda: {"good": good})

    monkeypatch.setattr(window.Job, "start", calibrate)
    carer.open()
    carer.sees(wording.WELCOME)
    carer.home.page.findChild(QRadioButton, "fa").click()
    carer.press(wording.NEXT)
    assert carer.home.page.say(wording.BAD_NAME) in carer.sees(wording.WELCOME)
    page = carer.home.page
    carer.wait(lambda: page.cap.findData("Cap") > 0)
    page.name.setCurrentText("مریم")
    page.cap.setCurrentText("Cap")
    page.keep.setCurrentIndex(page.keep.findData(30))
    carer.press(wording.NEXT)
    assert recall_setup("مریم", Options(carer.workspace)) == HomeSetup(
        language="fa", stream="Cap", keep_days=30
    )
    for again in (False, True):
        assert (page.say(wording.NOT_LEARNT) in carer.sees(wording.FIRST_TIME)) == again
        carer.cap = CapState(GOOD.states | {"Pz": "noisy"}, GOOD.places)
        carer.press(wording.CALIBRATE)
        assert "Pz" in carer.sees(wording.CHECK_CAP)
        carer.cap = GOOD
        carer.sees(wording.CAP_GOOD)
        carer.press(wording.BEGIN)
        carer.sees(wording.CALIBRATING)
    carer.sees(wording.STARTING)
    ((command, protocol, *flags),) = carer.sessions()
    assert (command, protocol) == ("run", "speller-persian") and "--stream=Cap" in flags


def test_someone_with_no_calibration_can_spell_at_once(carer):
    carer.open("P01", HomeSetup())
    assert "seizures" in carer.sees(wording.FIRST_TIME)
    carer.press(wording.SPELL_AT_ONCE)
    carer.sees(wording.CAP_GOOD)
    carer.press(wording.BEGIN)
    assert "--no-calibration" in carer.sessions()[0]


def test_it_begins_by_itself_without_sound_and_stays_stopped_after_escape(carer, calibrated, monkeypatch):
    def no_sound():
        raise BciError("no sound device works")

    tidied = []
    monkeypatch.setattr(window.sound, "chime", no_sound)
    monkeypatch.setattr(
        window, "delete_old_recordings", lambda _, who, days, warn: tidied.append((who, days))
    )
    calibrated("speller")
    carer.open("virtual", HomeSetup(keep_days=7))
    carer.sees(wording.STARTING)
    assert tidied == [("virtual", 7)]
    supervisor = carer.supervisors[0]
    supervisor.says(Alarm(True, Obstacle.CAP, sounding=True, sound_failed=True))
    carer.wait(carer.home.call.isVisible)
    assert wording.NO_SOUND in carer.sees(wording.STARTING)
    carer.home.banner.troubles[0].button.click()
    carer.home.call.answer.click()
    assert supervisor.sent[-2:] == [Silence(), AnswerCall()]

    supervisor.says(Ended("Escape", by_hand=True))
    carer.sees(wording.STOPPED)
    for key in (Qt.Key.Key_Space, Qt.Key.Key_Return):
        QTest.keyClick(carer.home.focusWidget() or carer.home, key)
    carer.sees(wording.STOPPED)
    assert len(carer.sessions()) == 1
    carer.press(wording.BEGIN_AGAIN)
    carer.sees(wording.STARTING)
    QTest.keyClick(carer.home, Qt.Key.Key_Escape)
    carer.sees(wording.STOPPED)
    assert len(carer.sessions()) == 2 and supervisor.sent[-1] == Stop()
