import re
import sys

import numpy as np
import pytest

from bci_rt.core.events import Decision, Marker
from bci_rt.display.scene import GOOD
from bci_rt.framework.task import Context
from bci_rt.protocols import load_protocol
from bci_rt.switch import wording
from bci_rt.switch.markers import MOVE, STILL, export_events
from bci_rt.switch.paradigm import online_task
from bci_rt.switch.scene import SwitchScene
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.task import CalibrationTask, plan_trials
from bci_rt.switch.views import Picture, SwitchView
from tests.communication.test_keystrokes import desktop, editor  # noqa: F401


@pytest.fixture
def context(tmp_path):
    return Context(np.random.default_rng(0), tmp_path)


class Drawing:
    def __init__(self, settings, view):
        self.colours, self.texts, self.images = [], [], []
        SwitchScene(settings.model_dump(mode="json")).draw(self, view, {})

    def box(self, *place_and_colour):
        self.colours.append(place_and_colour[-1])

    def text(self, text, *how):
        self.texts.append(text)

    def picture(self, key, paint, *place):
        self.images.append(np.array(paint(40, 40))[..., 3] / 255)


@pytest.mark.parametrize(("name", "published"), [("switch", False), ("switch-published", True)])
def test_only_the_published_protocol_has_a_down_arrow_and_a_green_cross(tmp_path, name, published):
    settings = load_protocol(name, tmp_path).settings
    (arrow,) = Drawing(settings, SwitchView(Picture.MOVE)).images
    assert (arrow.sum(axis=1).argmax() > 20) == published  # its head is its widest part
    assert (GOOD in Drawing(settings, SwitchView(Picture.CROSS)).colours) == published


def test_the_bars_are_explained(context):
    settings = SwitchSettings()
    assert wording.BARS in online_task(settings, context).instructions
    texts = Drawing(settings, SwitchView(Picture.FREE, meter=True)).texts
    assert {wording.SURE_MEANS, wording.HOLD_MEANS, wording.WAIT_MEANS} <= set(texts)


def test_nobody_is_told_to_move_and_everything_is_in_persian():
    texts = {text for name, text in vars(wording).items() if name.isupper() and isinstance(text, str)}
    assert not [text for text in texts if re.search(r"\bmov", text, re.IGNORECASE)]
    assert texts - wording.TRANSLATIONS["fa"].keys() == {wording.APOSTROPHE}  # which Persian has no key for


def test_every_task_says_how_long_it_takes(context, tmp_path):
    settings = load_protocol("switch", tmp_path).settings
    assert CalibrationTask(settings, context).instructions[-1] == "This takes about 15 minutes."
    assert (
        online_task(settings.model_copy(update={"prompts": 10}), context)
        .instructions[-1]
        .endswith("2 minutes.")
    )
    assert "as long as you like" in online_task(settings, context).instructions[-1]


def test_cues_to_keep_still_cannot_be_foreseen_and_old_protocols_have_none():
    plan = plan_trials(60, SwitchSettings(still_every=3, idle_seconds=0), np.random.default_rng(0))
    assert (plan.count(MOVE), plan.count(STILL)) == (60, 20)
    assert len(set(np.diff([n for n, cue in enumerate(plan) if cue == STILL]))) > 2
    assert STILL not in plan_trials(60, SwitchSettings(), np.random.default_rng(0))


def test_cues_are_spoken_for_closed_eyes(context):
    task = CalibrationTask(SwitchSettings(by_voice=True, language="fa"), context)
    steps = task.trial()
    assert not [next(steps), next(steps), next(steps)][1].beep
    assert task._voice.prompted == "بالا"
    task.close()


def test_instructions_and_breaks_are_spoken_for_closed_eyes_and_a_dead_voice_is_told(context):
    for make in (CalibrationTask, online_task):
        task = make(SwitchSettings(by_voice=True), context)
        task.announce("Take a break.")
        assert (task._voice.prompted, task.status().trouble) == ("Take a break.", "")
        task._voice.failed = True
        assert "loudspeaker" in task.status().trouble
        task.close()


def test_a_calibration_of_longer_movements_does_not_fit():
    assert SwitchSettings(hit_window=(4, 7)).conditions() != SwitchSettings().conditions()
    assert SwitchSettings(board=True, language="fa").conditions() == SwitchSettings().conditions()


def test_an_export_holds_no_trace_of_what_the_switch_was_used_to_say():
    texts = ["resume", "free", "scan:letters HI", "offer:A A", "decision:activation:move", "decision:key:A"]
    markers = [Marker(time, text) for time, text in enumerate(texts)]
    for settings in (SwitchSettings(board=True), SwitchSettings(press_key="Space")):
        assert export_events(markers, settings, False) == markers[:2]
        assert export_events(markers, settings, True) == markers
    cued = [Marker(0, "cue:move"), Marker(2, "decision:activation:move")]
    assert export_events(cued, SwitchSettings(board=True), False) == cued


@pytest.mark.live
@pytest.mark.skipif(sys.platform != "linux", reason="only Xvfb keeps the keystrokes from a real desktop")
def test_an_activation_presses_the_key_in_another_program(desktop, context):  # noqa: F811
    other = editor(desktop, "game", "A game")
    other.focus()
    task = online_task(SwitchSettings(press_key="j"), context)
    context.decisions.append(Decision(1, "activation", "move", 1))  # from before a pause
    steps = task.trial()
    next(steps)
    context.decisions.append(Decision(9, "activation", "move", 1))
    next(steps)
    task.close()
    assert other.line().endswith(" 'j'")
    assert (task._presser.presses, task.summary()["activations"]) == (1, 2)
