"""A helper's keys and clicks, and the panel that shows them."""

from itertools import product
from unittest.mock import Mock

import pytest

from bci_rt.core.commands import AnswerCall, Continue, Heard, Pause, Resume, Silence
from bci_rt.core.obstacles import Obstacle, advice
from bci_rt.display.controls import BUTTON_WIDTH, Action, Controls, Key, Pointer, Typed
from bci_rt.display.drawing import draw_panel, room_above
from bci_rt.display.messages import Banner, Closed, Commanded
from bci_rt.display.scene import HEIGHT, WIDTH
from bci_rt.display.text import right_to_left, width


def helper(**banner):
    controls = Controls()
    controls.banner = Banner(**banner)
    return controls


def take(controls, *events, now=0.0):
    return [report for event in events if (report := controls.take(event, now))]


def click(controls, action):
    [left] = [button.left for button in controls.panel(0.0).buttons if button.action is action]
    return Pointer(left + 50, HEIGHT - 20, clicked=True)


@pytest.mark.parametrize("language", ["en", "fa"])
@pytest.mark.parametrize(
    ("banner", "key", "action", "command"),
    [
        ({"calling": True, "waiting": True}, Key.SPACE, Action.ANSWER, AnswerCall()),
        ({"waiting": True, "sounding": True}, Key.SPACE, Action.CONTINUE, Continue()),
        ({"calling": True, "sounding": True}, Key.S, Action.SILENCE, Silence()),
        ({}, Key.P, Action.PAUSE, Pause()),
        ({"paused": True}, Key.P, Action.RESUME, Resume()),
    ],
)
def test_each_command_has_a_key_and_a_button(language, banner, key, action, command):
    controls = helper(language=language, **banner)
    assert take(controls, key, Pointer(5, 5)) == [Commanded(command)]
    assert take(controls, click(controls, action)) == [Commanded(command)]


def test_typing_commands_nothing_until_enter_but_escape_still_stops():
    controls = helper(calling=True, sounding=True, listens=True)
    line = [Key.P, Typed("P"), Key.SPACE, Typed(" "), Key.S, Typed("چای"), Typed("x"), Key.BACKSPACE]
    assert take(controls, Key.ENTER, *line) == []
    assert take(controls, click(controls, Action.ANSWER)) == [Commanded(AnswerCall())]
    assert take(controls, Key.ENTER, Key.ENTER, Typed(" "), Key.ENTER) == [Commanded(Heard("P چای"))]
    assert take(controls, Key.ENTER, Typed("a"), Key.ESCAPE) == [Closed("Escape")]


def test_space_answers_again_once_a_line_has_been_left_half_typed():
    controls = helper(calling=True, listens=True)
    take(controls, Key.ENTER, Typed("Tea or"))
    assert (controls.panel(20.0).line, controls.panel(40.0).line) == ("Tea or", None)
    assert take(controls, Key.SPACE, now=40.0) == [Commanded(AnswerCall())]


def test_no_stray_or_double_click_stops_or_pauses():
    controls = helper()
    assert take(controls, Pointer(WIDTH / 2, HEIGHT - 20, clicked=True)) == []  # it only shows the buttons
    stop = click(controls, Action.ASK_TO_STOP)
    assert take(controls, stop, stop, stop) == []
    assert take(controls, click(controls, Action.STOP)) == [Closed("the Stop button")]


def test_the_participant_has_the_whole_screen_unless_a_helper_is_needed_or_there():
    controls = helper(listens=True)
    take(controls, Key.SPACE, Typed("x"))
    assert room_above(controls.panel(0.0)) == 1
    take(controls, Pointer(5, 5))
    assert 0.9 < room_above(controls.panel(5.0)) < room_above(controls.panel(10.0)) == 1


@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_text_is_in_the_language_fits_and_lies_below_the_participants_screen(language):
    for obstacle, first in product(Obstacle, (False, True)):
        states = dict.fromkeys(("calling", "paused", "sound_failed"), first)
        controls = helper(
            language=language,
            advice=advice(obstacle, language),
            sounding=True,
            waiting=True,
            listens=True,
            **states,
        )
        panels = [controls.panel(0.0)]
        for action in (Action.TYPE, Action.ASK_TO_STOP):
            take(controls, click(controls, action))
            panels.append(controls.panel(0.0))
        for panel in panels:
            draw_panel(canvas := Mock(), panel)
            assert room_above(panel) > 0.55
            for text, _, y, size, *_ in (call.args for call in canvas.text.mock_calls):
                assert right_to_left(text) == (language == "fa")
                assert width(text, size) < (BUTTON_WIDTH - 16 if y > HEIGHT - 60 else WIDTH), text
                assert y - size / 2 > room_above(panel) * HEIGHT
