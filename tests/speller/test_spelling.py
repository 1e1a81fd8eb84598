"""Whole sessions with the simulated participant."""

import re
import shlex
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.communication.preferences import Preferences, read_preferences
from bci_rt.core.commands import Stop
from bci_rt.core.errors import BciError
from bci_rt.core.markers import IDLE, Cue, Flash
from bci_rt.framework.task import Context, SessionState
from bci_rt.physiology.brain import Script
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.speller.analysis.exporting import export_events
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.calibration import CalibrationTask
from tests.lamp import Lamp
from tests.sessions import QUICK, decoded_again


@pytest.mark.parametrize(
    ("protocol", "settings"),
    [
        ("speller", {"text": "THE 7"}),
        ("speller", {"text": "HI", "flashing": "rowcolumn", "stopping": "fixed", "sequences": 3}),
        pytest.param("speller-persian", {"text": "سلام"}, marks=pytest.mark.exhaustive),
    ],
)
def test_copy_spelling(calibrated, protocol, settings):
    result = calibrated("speller").run(protocol, **settings)
    assert result["text"].strip() == settings["text"]
    assert Path(result["text_file"]).read_text(encoding="utf-8") == result["text"]
    assert result["bits_per_minute_without_pauses"] > result["bits_per_minute"] > 0


def test_the_published_protocol_keeps_its_timing_in_whole_frames(calibrated):
    lab = calibrated("speller")
    lab.refresh = 144
    markers = read_recording(lab.run("speller-published", text="AB")["recording"]).markers
    cues, flashes = ([m.time for m in markers if kind.of(m)] for kind in (Cue, Flash))
    assert len(flashes) == 2 * 120
    assert np.diff(flashes[:120]) == pytest.approx(18 / 144)
    assert cues[1] - cues[0] == pytest.approx(18.5, abs=1)


def test_without_a_response_training_says_so_and_spelling_is_at_chance(tmp_path):
    lab = VirtualLab(tmp_path, skill=0)
    assert "not above chance" in lab.calibrate("speller", **QUICK["speller"])["verdict"]
    result = lab.run("speller-published", text="ABCDEFGH", sequences=1, pause_seconds=0.5, corrections=False)
    assert result["selections"] == 8
    assert result["accuracy"] <= 1 / 8
    assert any("not good enough" in note for note in lab.notes)


def test_calibration_ends_once_the_model_is_good_enough(tmp_path):
    result = VirtualLab(tmp_path).calibrate("speller", pause_seconds=0.5, sequences=3)
    assert result["ended_early"]
    assert result["summary"].startswith("5 of 25 letters")


@pytest.mark.exhaustive
def test_looking_away_types_nothing_and_then_it_sleeps(calibrated):
    lab = calibrated("speller")
    lab.person = replace(lab.person, text="")
    result = lab.run("speller", seconds=60, sleep_seconds=20, max_seconds=10)
    assert result["text"] == ""
    assert "sleep" in [marker.text for marker in read_recording(result["recording"]).markers]


def test_the_switch_wakes_the_speller_and_puts_it_to_sleep(calibrated):
    lab, states, heard = calibrated("speller", "switch"), [False], []
    lab.person = replace(lab.person, text="")
    lab.options = replace(lab.options, on_decision=heard.append)
    moves = [30, 15]

    def look(stage, device):
        if stage.task.asleep != states[-1]:
            states.append(stage.task.asleep)
        if moves and lab.elapsed > moves[-1]:
            device.see(replace(stage.engine.processor.mark("note", lab.now), text="cue:move"))
            moves.pop()

    lab.on_tick = look
    result = lab.run("speller", seconds=40, sleep_seconds=0)
    assert states == [False, True, False]
    assert [decision.text for decision in heard] == ["activation:move"] * 2
    assert result["text"] == ""


def test_free_text_is_saved_as_it_is_typed_and_is_there_after_a_crash(calibrated):
    lab = calibrated("speller")
    lab.person = replace(lab.person, text="OK,I")

    def crash(stage, device):
        if stage.task.output.text == "OK,I":
            raise MemoryError

    lab.on_tick = crash
    with pytest.raises(MemoryError):
        lab.run("speller", seconds=90)
    lab.on_tick = lambda stage, device: None
    assert lab.run("speller", seconds=1)["text"] == "OK,I"


def test_it_learns_sleeps_and_is_called_from_and_the_recording_decodes_the_same(calibrated):
    lab, heard = calibrated("speller"), []
    lab.person = replace(lab.person, text="ZAP JO VEX", traits={"rest_seconds": 600})
    lab.options = replace(lab.options, on_decision=heard.append)

    def call_from_sleep(runner, device):
        if runner.task.asleep:
            device.see(Cue("Call").at(lab.now))
        if any(decision.kind == "call" for decision in heard):
            lab.options.commands.put(Stop())

    lab.on_tick = call_from_sleep
    result = lab.run("speller", seconds=200, sleep_seconds=10, max_seconds=15, **QUICK["speller"])
    assert result["text"] == "ZAP JO VEX\n"
    assert [decision.text for decision in heard[-3:]] == ["text:ZAP JO VEX", "key:Call", "call:help"]
    assert Path(result["learned_calibration"]).is_file()
    assert result["learned_calibration"] != result["calibration"]
    recording = read_recording(result["recording"])
    live = [decision for decision in recording.decisions if decision.kind == "key"]
    again = decoded_again(recording, sizes=[501])
    assert [(d.time, d.text) for d in again] == [(d.time, d.text) for d in live]
    assert [d.confidence for d in again] == pytest.approx([d.confidence for d in live], abs=1e-6)


def test_calibration_flashes_as_use_does_and_holds_looking_away_and_the_dark_screen(tmp_path):
    settings = SpellerSettings(calibration_words=["A", "B"], completions=False)
    task = CalibrationTask(
        settings, Context(np.random.default_rng(0), tmp_path, state=SessionState(decoded_until=1))
    )
    steps = list(task.trial())
    events = [event for step in steps for event in step.markers]
    cued, idle = events[: events.index(IDLE)], events[events.index(IDLE) : events.index(Cue("Call"))]
    flashes = [event for event in cued if isinstance(event, Flash)]
    assert set(np.diff([n for n, flash in enumerate(flashes) if "A" in flash.keys])) <= {4, 5, 6, 7, 8, 9}
    assert sum(isinstance(event, Flash) for event in idle) == 15 * 8
    assert {step.view.lit for step in steps if step.view.asleep} == {(), ("Call",), ("Sleep",)}


def test_a_review_that_fails_is_told_and_the_calibration_goes_on(tmp_path):
    review, warnings = Future(), []
    review.set_exception(BciError("See the log."))
    settings = SpellerSettings(calibration_words=["ABC", "D"], completions=False, idle_seconds=0)
    state = SessionState(decoded_until=1)
    context = Context(
        np.random.default_rng(0), tmp_path, state=state, warn=warnings.append, review=lambda: review
    )
    task = CalibrationTask(settings, context)
    while not task.finished():
        list(task.trial())
    assert task.done == 4
    assert len(warnings) == 1 and "See the log." in warnings[0]


def test_a_scripted_participant_runs_their_own_speller(calibrated, tmp_path):
    lab, seen = calibrated("speller"), []
    keys = """
        Menu Pain 'I am in pain'
        H I Menu 'Save this sentence' Speak Menu 'My sentences' Hi
        Menu Settings 'Pause between keys' Long
        Menu Settings Language فارسی آ Menu تنظیمات 'زبان / Language' English
        Menu Actions Lamp 'Yes, do it'
    """
    lab.person = replace(lab.person, keys=shlex.split(keys))

    def look(session, device):
        seen.append(lab.step)
        if device.participant.script.finished:
            spoken[:] = session.task.speaker.voice.spoken
            lab.options.commands.put(Stop())

    lab.on_tick, spoken, folder = look, [], tmp_path / "recordings/virtual"
    with Lamp() as lamp:
        lamp.name_in(folder)
        result = lab.run(
            "speller", seconds=400, confidence=0.999, completions=False, learning=False, **QUICK["speller"]
        )
    assert spoken == ["I am in pain.", "Hi", "Hi"]
    assert [request.path for request in lamp.requests] == ["/api/services/light/toggle"]
    assert seen[-1].view.status == "Lamp: done."
    assert (result["text"], (folder / "typed-fa.txt").read_text(encoding="utf-8")) == ("HI\n", "آ")
    assert read_preferences(folder, pytest.fail) == Preferences(pause="long")

    recording = read_recording(result["recording"])
    live = [decision for decision in recording.decisions if decision.kind == "key"]
    assert [(d.time, d.text) for d in decoded_again(recording)] == [(d.time, d.text) for d in live]
    assert b"s3cret" not in Path(result["recording"]).read_bytes()
    exported = " ".join(marker.text for marker in export_events(recording.markers, SpellerSettings(), False))
    assert not re.search("Item|Menu|pain|confidence", exported)


def test_a_script_takes_completions_and_phrases_looks_away_and_calls_from_sleep(calibrated):
    lab, heard = calibrated("speller"), []
    lab.person = replace(lab.person, keys=["W", "what", "yes", "away:25", "Call"])
    lab.options = replace(lab.options, on_decision=heard.append)
    slept = []

    def look(session, device):
        slept.append(session.task.asleep)
        if device.participant.script.finished:
            lab.options.commands.put(Stop())

    lab.on_tick = look
    result = lab.run("speller", seconds=120, sleep_seconds=10, confidence=0.999, **QUICK["speller"])
    assert result["text"] == "WHAT "
    assert [decision.text for decision in heard[-4:]] == ["key:Phrase1", "text:Yes.", "key:Call", "call:help"]
    assert any(slept) and heard[-1].time - heard[-3].time > 25


def test_a_script_that_does_not_say_how_long_to_look_away_is_refused():
    with pytest.raises(BciError, match="away:30"):
        Script(["A", "away:soon"])
