import time

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from bci_rt.console.alerts import Level, outcome, troubles
from bci_rt.core.commands import AnswerCall, Heard, Silence, Wake
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Alarm, Obstacle, advice
from bci_rt.framework.status import State, Status, TaskStatus


@pytest.mark.parametrize(
    ("fields", "words", "level"),
    [
        *(
            ({"obstacles": (each, Obstacle.OPERATOR)}, advice(each), Level.BAD)
            for each in (Obstacle.STREAM, Obstacle.CAP, Obstacle.HIDDEN, Obstacle.SPEECH, Obstacle.UNUSABLE)
        ),
        ({"obstacles": (Obstacle.LEADS,), "faulty": ("Cz", "Pz")}, "Look at Cz, Pz.", Level.BAD),
        ({"left_out": ("Cz",)}, "on Cz. The session goes on", Level.WARNING),
        ({"alarm": Alarm(obstacle=Obstacle.OPERATOR, sounding=True)}, "paused", Level.BAD),
        ({"alarm": Alarm(sound_failed=True)}, "sound does not work", Level.BAD),
        ({"task": TaskStatus(asleep=True)}, "Asleep", Level.WARNING),
        ({"task": TaskStatus(trouble="Nothing has been typed.")}, "Nothing has been typed", Level.WARNING),
        ({"weak_calibration": True}, "Weak calibration", Level.WARNING),
        ({"updated": 0.0}, advice(Obstacle.SESSION), Level.BAD),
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
    alarm = Alarm(True, Obstacle.STREAM, sounding=True)
    session.show(person, task=TaskStatus(asleep=True), weak_calibration=True, calling=True, alarm=alarm)
    lost, asleep, weak = console.banner.troubles
    assert asleep.button.isVisibleTo(asleep) and not weak.button.isVisibleTo(weak)
    assert console.minimumSizeHint().height() <= 768 - 48 - 32  # a task bar and a title bar
    for button in (lost.button, asleep.button, console.call.answer):
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
    assert session.received(person) == [Silence(), Wake(), AnswerCall()]
    assert console.call.isVisible()

    session.show(person, task=TaskStatus(asks=True), calling=False)
    assert not console.call.isVisible() and not console.banner.troubles
    console.session.heard.setFocus()
    person.fill(console.session.heard, "Are you in pain?")
    QTest.keyClick(console.session.heard, Qt.Key.Key_Return)
    QTest.keyClick(console.session.heard, Qt.Key.Key_Return)
    assert session.received(person) == [Heard("Are you in pain?"), Heard("")]

    console.showMinimized()
    session.show(person, calling=True)
    assert console.isMinimized() == (len(person.application.screens()) == 1)
    session.show(person, state=State.ENDED, calling=True)
    assert console.call.isVisible()
    QTest.mouseClick(console.call.answer, Qt.MouseButton.LeftButton)
    assert not console.call.isVisible()
