import time

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci_rt.console.alerts import Level, troubles
from bci_rt.console.alerts import outcome
from bci_rt.core.commands import AnswerCall, Heard, Wake
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, Status, TaskStatus


@pytest.mark.parametrize(
    ("fields", "words", "level"),
    [
        ({"holds": (Obstacle.STREAM,), "faulty": ("Cz",)}, "Stream lost", Level.BAD),
        (
            {"holds": (Obstacle.LEADS,), "faulty": ("Cz", "Pz")},
            "Lead off: Cz, Pz. The session is paused",
            Level.BAD,
        ),
        ({"left_out": ("Cz",)}, "Lead off: Cz. The session goes on", Level.WARNING),
        ({"holds": (Obstacle.HIDDEN,)}, "window is hidden", Level.BAD),
        ({"task": TaskStatus(asleep=True)}, "Asleep", Level.WARNING),
        ({"task": TaskStatus(trouble="Nothing has been typed.")}, "Nothing has been typed", Level.WARNING),
        ({"weak_calibration": True}, "Weak calibration", Level.WARNING),
        ({"updated": 0.0}, "does not answer", Level.BAD),
    ],
)
def test_each_trouble_has_its_words_and_its_colour(fields, words, level):
    now = time.time()
    assert troubles(Status(State.RUNNING, updated=now), now) == []
    (alert,) = troubles(Status(State.RUNNING, **{"updated": now} | fields), now)
    assert words in alert.text and alert.level is level


def test_a_session_that_decided_nothing_does_not_end_in_green():
    typed = Status(decisions=(Decision(1.0, "key", "A", 1.0),))
    assert outcome("run", {"summary": "Typed “A”."}, typed).level is Level.GOOD
    assert outcome("run", {"summary": "Nothing was typed."}, Status()).level is Level.WARNING


@pytest.mark.live
def test_the_operator_wakes_answers_and_asks(session, operator):
    person = operator()
    console = person.console
    session.show(person, task=TaskStatus(asleep=True), weak_calibration=True, calling=True)
    asleep, weak = console.banner.troubles
    assert asleep.wake.isVisibleTo(asleep) and not weak.wake.isVisibleTo(weak)
    for button in (asleep.wake, console.call.answer):
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    assert session.received(person) == [Wake(), AnswerCall()]
    assert console.call.isVisible()

    session.show(person, task=TaskStatus(asks=True), calling=False)
    assert not console.call.isVisible() and not console.banner.troubles
    console.session.heard.setFocus()
    person.fill(console.session.heard, "Are you in pain?")
    QTest.keyClick(console.session.heard, Qt.Key.Key_Return)
    QTest.keyClick(console.session.heard, Qt.Key.Key_Return)
    assert session.received(person) == [Heard("Are you in pain?"), Heard("")]

    session.show(person, calling=True)
    session.show(person, state=State.ENDED, calling=True)
    assert console.call.isVisible()
    QTest.mouseClick(console.call.answer, Qt.MouseButton.LeftButton)
    assert not console.call.isVisible()
