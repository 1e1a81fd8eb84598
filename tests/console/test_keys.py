"""Escape and Space, as real key events under a window manager."""

import pytest
from PyQt6.QtWidgets import QApplication

from bci_rt.core.commands import Continue, Heard, Pause, Stop
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import State, TaskStatus

pytestmark = pytest.mark.live


@pytest.fixture
def person(xdotool, session, operator):
    person = operator()
    person.wait(person.console.isActiveWindow)
    session.show(person, state=State.RUNNING, task=TaskStatus(listens=True))

    def click(widget):
        middle = widget.mapToGlobal(widget.rect().center())
        xdotool("mousemove", middle.x(), middle.y(), "click", 1)

    def told():
        person.wait(lambda: not session.options.commands.empty())
        return set(session.received(person))

    person.click, person.told = click, told
    return person


def test_escape_stops_whatever_has_the_focus(person, session, xdotool):
    console = person.console
    session.show(person, state=State.INSTRUCTIONS)
    person.wait(console.buttons["go"].isEnabled)
    person.click(console.buttons["go"])
    assert person.told() == {Continue()}
    session.show(person, state=State.RUNNING, task=TaskStatus(listens=True))
    xdotool("key", "Escape")
    assert person.told() == {Stop()}

    person.click(console.session.heard)
    person.wait(console.session.heard.hasFocus)
    xdotool("key", "a", "Escape")
    assert person.told() == {Stop()}

    xdotool("click", 3)
    person.wait(QApplication.activePopupWidget)
    xdotool("key", "Escape")
    assert person.told() == {Stop()}

    console.close()
    person.wait(person.dialog().isActiveWindow)
    xdotool("key", "Escape")
    assert person.told() == {Stop()}


def test_space_after_pause_goes_on_and_never_stops(person, session, xdotool):
    console = person.console
    person.click(console.session.heard)
    person.wait(console.session.heard.hasFocus)
    xdotool("key", "a", "space", "c", "u", "p", "Return")
    assert person.told() == {Heard("a cup")}
    assert console.session.facts["Last said"].text() == "a cup"
    xdotool("type", "half")
    person.click(console.buttons["pause"])
    assert person.told() == {Pause()}
    session.show(person, state=State.PAUSED, obstacles=(Obstacle.OPERATOR,), task=TaskStatus(listens=True))
    xdotool("key", "space")
    assert person.told() == {Continue()}
    assert console.session.heard.text() == "half"
