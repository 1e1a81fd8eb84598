from collections import Counter
from itertools import islice

import numpy as np
import pytest

from bci_rt.communication.speech import Voice
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue
from bci_rt.framework.task import Context
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.imagery.task import CalibrationTask, OnlineTask
from bci_rt.imagery.views import Cross, Imagine
from bci_rt.protocols import load_protocol


def play(kind, settings, folder, answers=(), seed=0):
    """The task and its markers. Each `relax` is answered with the next of `answers`."""
    context, markers, answers = Context(np.random.default_rng(seed), folder), [], list(answers)
    task = kind(settings, context)
    while not task.finished():
        for step in task.trial():
            for text in map(str, step.markers):
                markers.append(Marker(context.state.now, text))
                task.shown(markers[-1])
                assert step.beep == (text.startswith("cue:") and step.view != Cross())
                if text == "relax" and answers:
                    context.decisions.append(Decision(context.state.now, "class", answers.pop(0), 0.9))
            context.state.decoded_until = context.state.now = context.state.now + step.seconds
    return task, markers


def test_cues_are_balanced_random_and_last_through_the_window(settings, tmp_path):
    chosen = settings(trials=26, window=(0.5, 5))
    markers, others = (play(CalibrationTask, chosen, tmp_path, seed=seed)[1] for seed in (0, 1))
    assert Counter(m.text for m in markers) == {"cue:left": 13, "cue:right": 13, "relax": 26}
    assert [m.text for m in markers] != [m.text for m in others]
    assert markers[1].time - markers[0].time == pytest.approx(5)


def test_half_of_the_grasp_trials_are_rest(settings, tmp_path):
    _, markers = play(CalibrationTask, settings(classes=["close", "open", "rest"], trials=24), tmp_path)
    assert Counter(cue.name for _, cue in Cue.among(markers)) == {"close": 6, "open": 6, "rest": 12}


def test_online_trials_are_scored_only_if_cued(settings, tmp_path):
    task, _ = play(OnlineTask, settings(online_trials=4), tmp_path, ["left"] * 4)
    assert task.summary()["accuracy"] == 0.5
    task, markers = play(OnlineTask, settings(online_trials=2, online_cues=False), tmp_path, ["left", ""])
    assert [m.text for m in markers] == ["cue:any", "relax", "result:left", "cue:any", "relax", "result"]
    assert "accuracy" not in task.summary()
    assert task.summary()["undecided"] == 1


@pytest.mark.parametrize("kind", [CalibrationTask, OnlineTask])
def test_the_instructions_say_truly_how_long_it_takes(kind, settings, tmp_path):
    chosen = settings(trials=40, online_trials=40, trials_between_breaks=40)
    task, _ = play(kind, chosen, tmp_path, ["left"] * 40)
    assert task.instructions[-1] == f"This takes about {round(task.context.state.now / 60)} minutes."


def test_rest_can_go_without_a_cue(settings, tmp_path):
    chosen = settings(classes=["close", "rest"], cue_rest=False)
    task = CalibrationTask(chosen, Context(np.random.default_rng(0), tmp_path))
    shown = set()
    for task.done in range(10):
        _, cued = islice(task.trial(), 2)
        shown.add((cued.markers, cued.view, cued.beep))
    assert shown == {((Cue("rest"),), Cross(), False), ((Cue("close"),), Imagine("close"), True)}
    assert chosen.conditions() != settings(classes=["close", "rest"]).conditions()


def heard(kind, settings, folder, monkeypatch, answers=()):
    """The markers and the prompts, in the order in which they come."""
    events = []
    monkeypatch.setattr(Voice, "prompt", lambda voice, text: events.append(text))
    shown = kind.shown
    monkeypatch.setattr(kind, "shown", lambda task, m: (events.append(m.text), shown(task, m)))
    task, _ = play(kind, settings, folder, answers)
    task.announce("Paused")
    return events


@pytest.mark.parametrize(
    ("language", "left", "relax"), [("en", "Left hand", "Relax"), ("fa", "دست چپ", "راحت باشید")]
)
def test_the_calibration_for_answers_can_be_done_with_closed_eyes(
    language, left, relax, tmp_path, monkeypatch
):
    chosen = load_protocol("imagery-answers", tmp_path, {"trials": 8, "language": language}).settings
    events = heard(CalibrationTask, chosen, tmp_path, monkeypatch)
    trials = [events[start : start + 4] for start in range(0, 32, 4)]
    assert trials.count([left, "cue:left", "relax", relax]) == 4
    assert events[32:] == ["Paused"]


def test_practice_by_ear_says_how_each_trial_went(settings, tmp_path, monkeypatch):
    events = heard(
        OnlineTask, settings(online_trials=2, spoken_cues=True), tmp_path, monkeypatch, ["left"] * 2
    )
    assert {events[5], events[11]} == {"Correct", "Missed: the cue was “right hand”"}


def test_an_uncued_rest_is_silent_and_so_is_a_lab_protocol(settings, tmp_path, monkeypatch):
    chosen = settings(classes=["close", "rest"], cue_rest=False, spoken_cues=True, trials=8)
    spoken = Counter(heard(CalibrationTask, chosen, tmp_path, monkeypatch))
    assert (spoken["Close the right hand"], spoken["Relax"], spoken["Rest"]) == (4, 4, 0)
    quiet = load_protocol("imagery", tmp_path, {"trials": 8}).settings
    assert set(heard(CalibrationTask, quiet, tmp_path, monkeypatch)) == {"cue:left", "cue:right", "relax"}


def test_the_beep_waits_until_the_cue_has_been_spoken(settings, tmp_path, monkeypatch):
    task = CalibrationTask(settings(spoken_cues=True), Context(np.random.default_rng(0), tmp_path))
    monkeypatch.setattr(Voice, "speaking", property(lambda voice: bool(voice.prompted)))
    steps = task.trial()
    assert not any(step.beep for step in islice(steps, 100)) and task.announcing()
    task.voice.prompted = ""
    assert [step.beep for step in islice(steps, 2)] == [False, True]


def test_an_export_holds_free_choices_only_when_asked(settings):
    texts = ["cue:any", "relax", "decision:class:left", "result:left", "done:1"]
    markers, free = [Marker(0, text) for text in texts], settings(online_cues=False)
    assert [m.text for m in PARADIGM.export_events(markers, free, False)] == ["cue:any", "relax", "done:1"]
    assert PARADIGM.export_events(markers, free, True) == markers
    cued = [Marker(0, "cue:left"), *markers[1:]]
    assert PARADIGM.export_events([*cued, Marker(0, "decision:text:HI")], settings(), False) == cued
