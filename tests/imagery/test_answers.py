"""Yes and no. The share of right answers is measured in full by the benchmark imagery-answers."""

import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.commands import Continue, Heard, Pause, Resume, Stop
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.task import Context
from bci_rt.imagery.answers import AnswerEvidence
from bci_rt.imagery.markers import Relax
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.imagery.task import OnlineTask
from bci_rt.imagery.views import Waiting
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.reports.report import write_report
from scripts.benchmarks.imagery_answers import PARTICIPANTS
from tests.communication.test_keystrokes import desktop, editor  # noqa: F401
from tests.sessions import QUICK


def answers(participant, count=150):
    """To questions whose right answer is yes."""
    rng, found = np.random.default_rng(0), []
    for _ in range(count):
        evidence = AnswerEvidence(0.05, 30, swap_sides=True)
        while not evidence.answer:
            evidence.add(PARTICIPANTS[participant](rng, not evidence.swapped))
        found.append(evidence.answer)
    return np.array(found)


def test_with_70_percent_right_the_given_answers_are_right():
    found = answers("70% right")
    assert np.mean(found[found != "unsure"] == "yes") >= 0.95
    assert np.mean(found == "unsure") < 0.45


@pytest.mark.parametrize(
    "participant", ["chance, calibrated at 70%", "chance, drifted to left in 84% of trials"]
)
def test_at_chance_it_cannot_tell(participant):
    assert np.mean(answers(participant) == "unsure") >= 0.9


@pytest.mark.parametrize("output", [1.0, 0.0, None], ids=["stuck left", "stuck right", "bad EEG"])
def test_a_decoder_that_always_says_the_same_gives_no_answer(output):
    evidence = AnswerEvidence(0.1, 30, swap_sides=True)
    while not evidence.answer:
        evidence.add(output)
    assert evidence.answer == "unsure"
    assert evidence.trials <= 30


def test_answers_need_two_classes(tmp_path):
    with pytest.raises(BciError, match="needs two 'classes'"):
        load_protocol("imagery-answers", tmp_path, {"classes": ["left", "right", "foot"]})


def test_speech_that_fails_is_an_obstacle_and_is_tried_again(settings, context):
    task = PARADIGM.online_task(settings(answers=True), context)
    assert task.talks and task.status().obstacle is None
    task.voice.failed = True
    for step in islice(task.trial(), 60):
        context.state.now += step.seconds
    assert task.status().obstacle is Obstacle.SPEECH
    assert task.voice.prompted == "Waiting for a question"


def test_the_operator_asks_and_the_simulated_participant_answers(calibrated, tmp_path):
    lab, published, seen = calibrated("imagery"), [], {}
    lab.person = replace(lab.person, text="NO NO YES")
    lab.options = replace(lab.options, on_decision=published.append)

    def trials():
        return sum(decision.kind == "class" for decision in published)

    script = [
        (lambda: True, Heard("Never mind")),
        (lambda: trials() == 1, Heard("  Are you\nin pain? ")),
        (lambda: trials() == 4, Pause()),
        (lambda: True, Resume()),
        (lambda: lab.step.view == Waiting(), Continue()),  # the space bar, after asking aloud
        (lambda: lab.step.view == Waiting() and seen["task"].done == 2, Stop()),
    ]

    def operator(runner, device):
        seen["task"] = runner.task
        if script and script[0][0]():
            lab.options.commands.put(script.pop(0)[1])

    lab.on_tick = operator
    result = lab.run("imagery-answers", **QUICK["imagery"], press_key="y", press_other_key="n", seconds=300)
    assert [(each["question"], each["answer"]) for each in result["answers"]] == [
        ("Are you in pain?", "no"),
        ("", "yes"),
    ]
    assert [decision.text for decision in published if decision.kind == "answer"] == [
        "answer:no",
        "answer:yes",
    ]
    assert [key.presses for key in seen["task"].keys.values()] == [1, 1]
    assert seen["task"].voice.spoken[2:4] == ["Are you in pain?", "For yes: left hand. For no: right hand."]
    assert seen["task"].voice.spoken[-1] == "Yes"

    recording = read_recording(Path(result["recording"]))
    html = write_report(recording.path, lab.options).read_text(encoding="utf-8")
    assert all(words in html for words in ("Are you in pain?", "not finished", "(asked aloud)"))
    exported = PARADIGM.export_events(
        recording.markers, load_protocol("imagery-answers", tmp_path).settings, False
    )
    assert {marker.text.partition(":")[0] for marker in exported} == {
        "pause",
        "resume",
        "cue",
        "relax",
        "done",
    }


@pytest.mark.live
@pytest.mark.skipif(sys.platform != "linux", reason="only Xvfb keeps the keystrokes from a real desktop")
def test_a_decided_class_presses_its_key_in_another_program(desktop, context, settings):  # noqa: F811
    other = editor(desktop, "game", "A game")
    other.focus()
    task = OnlineTask(settings(press_key="a", press_other_key="d", online_trials=3), context)
    for decided, arrives in (("right", "68 'd'"), ("", None), ("left", "65 'da'")):
        for step in task.trial():
            for event in step.markers:
                task.shown(event.at(context.state.now))
                if event == Relax():
                    context.decisions.append(Decision(context.state.now, "class", decided, 0.9))
            context.state.now += step.seconds
        assert not arrives or other.line() == arrives
    task.close()


@pytest.fixture
def context(tmp_path):
    return Context(np.random.default_rng(0), tmp_path)
