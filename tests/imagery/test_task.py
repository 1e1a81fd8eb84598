from collections import Counter

import numpy as np
import pytest

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue
from bci_rt.framework.task import Context
from bci_rt.imagery.task import CalibrationTask, OnlineTask


def play(kind, settings, folder, answers=(), seed=0):
    """The task and its markers. Each `relax` is answered with the next of `answers`."""
    context, markers, answers = Context(np.random.default_rng(seed), folder), [], list(answers)
    task = kind(settings, context)
    while not task.finished():
        for step in task.trial():
            for text in map(str, step.markers):
                markers.append(Marker(context.now, text))
                task.shown(markers[-1])
                assert step.beep == text.startswith("cue:")
                if text == "relax" and answers:
                    context.decisions.append(Decision(context.now, "class", answers.pop(0), 0.9))
            context.decoded_until = context.now = context.now + step.seconds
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
