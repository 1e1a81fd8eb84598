"""Sessions that nobody watches, on the virtual clock."""

import errno
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.commands import AnswerCall, Pause, Resume, Silence
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework import wording
from bci_rt.recordings.log import entries
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.xdf import XdfWriter
from tests.sessions import QUICK, decoded_again

BRISK = {"pause_seconds": 0.5, "reading_seconds": 0.5, "countdown": 1, "completions": False}
SIGNAL_FAULTS = ["die", "silent", "cap-off", "nan", "zeros"]
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 8))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("protocol", ["speller", "switch-board"])
def test_through_any_faults_the_participant_can_call_or_the_computer_calls(calibrated, protocol, seed):
    """The test keeps its own account of what it has broken. Nobody means anything, so nothing may be said."""
    lab, rng, heard = calibrated(protocol.partition("-")[0]), np.random.default_rng(seed), []
    lab.person, lab.options = replace(lab.person, text=""), replace(lab.options, on_decision=heard.append)
    lab.chunk = 31
    accidents = [*SIGNAL_FAULTS, "covered", "frozen window"]
    plan = [(str(name), rng.choice([3, 12, 45])) for name in rng.permutation(accidents)[:4]] + [
        ("cap-off", 45)
    ]
    broken, at = [], 10.0
    for name, seconds in plan:
        broken.append((name, at, at + seconds))
        at += seconds + rng.uniform(-2, 8)
    lab.faults = [f"{name}@{start}+{end - start}" for name, start, end in broken if name in SIGNAL_FAULTS]
    call_at, since, sounded = rng.uniform(10, at), [], []

    def check(session, device):
        now = {name for name, start, end in broken if start <= lab.elapsed < end}
        session.hold(Obstacle.HIDDEN, "covered" in now)
        session.hold(Obstacle.WINDOW, "frozen window" in now)
        since[:] = (since or [lab.elapsed]) if now else []
        if since and lab.elapsed > since[0] + 31:
            assert lab.alarm.sounding and session.banner(session.status()).advice, (now, lab.elapsed)
            sounded.append(lab.elapsed)
        if lab.elapsed > call_at and not session.calling:
            session.task.call_for_help(lab.now)
        assert lab.alarm.calling or lab.elapsed < call_at + 1

    lab.on_tick = check
    result = lab.run(protocol, seconds=at + 45, countdown=1)
    assert sounded and (lab.alarm.sounding, lab.alarm.obstacle) == (False, None)
    assert [decision.text for decision in heard] == ["call:help"] and result["unanswered_calls"] == 1


def test_a_helper_silences_the_fault_and_the_recording_says_when_no_call_was_possible(calibrated):
    lab, alarms = calibrated("switch"), {}
    lab.faults, script = ["die@8+40"], {40: Silence(), 52: Pause(), 54: Resume(), 55: AnswerCall()}

    def play(session, device):
        alarms[int(lab.elapsed)] = lab.alarm
        if command := script.pop(int(lab.elapsed), None):
            lab.options.commands.put(command)

    lab.on_tick = play
    recording = read_recording(Path(lab.run("switch-board", seconds=58, countdown=1)["recording"]))
    assert [alarms[second].sounding for second in (30, 38, 42)] == [False, True, False]
    logged = [
        entry["obstacle"] for entry in entries(recording.log, "obstacle") if entry["obstacle"] != "waiting"
    ]
    assert logged[:2] == [None, "stream"] and logged[-2:] == ["operator", None]
    assert not entries(recording.log, "answered")


def test_a_lab_protocol_stays_quiet(calibrated):
    lab = calibrated("switch")
    lab.faults = ["die@5"]
    lab.run("switch", seconds=40)
    assert not lab.alarm.sounding and not lab.supervisor.needs_notice


def test_a_board_speaks_its_countdowns_and_its_pauses(calibrated):
    lab, spoken = calibrated("switch"), []
    lab.faults = ["die@9+3"]

    def listen(session, device):
        session.task.announce = spoken.append

    lab.on_tick = listen
    lab.run("switch-board", seconds=12, countdown=1)
    assert [text for text in spoken if text.startswith(("Get ready", wording.ONE_MOMENT))] == [
        "Get ready.",
        f"{wording.ONE_MOMENT}. {wording.NO_STREAM}",
        "Get ready.",
    ]


@pytest.mark.parametrize("private", [False, True])
def test_a_long_session_is_cut_into_recordings_that_each_decode_again(calibrated, monkeypatch, private):
    monkeypatch.setattr("bci_rt.session.session.RECORDING_SECONDS", 12)
    lab = calibrated("speller")
    lab.person = replace(lab.person, text="QUIZJAB")
    result = lab.run("speller", seconds=40, private=private, **BRISK)
    parts = [read_recording(Path(path)) for path in result["recordings"]]
    assert len(parts) >= 3 and result["recording"] == result["recordings"][-1]
    assert sum(len(part.samples) for part in parts) == result["stream"]["samples"]
    typed = ""
    for part in parts:
        live = [(d.time, d.text) for d in part.decisions if d.kind == "key"]
        assert [(d.time, d.text) for d in decoded_again(part)] == live
        assert not private or part.decisions[0].text == "private:on"
        typed += "".join(text.removeprefix("key:") for _, text in live)
    assert typed.startswith("Q" if private else "QUIZ") and result["text"] == ("" if private else typed)


@pytest.mark.parametrize("supervised", [True, False])
def test_at_home_a_full_disk_stops_the_recording_and_not_the_voice(calibrated, monkeypatch, supervised):
    monkeypatch.setattr("bci_rt.session.session._RETRY_SECONDS", 10)
    lab, append, advice = calibrated("speller"), XdfWriter._append, set()
    lab.options = replace(lab.options, supervised=supervised)
    lab.person = replace(lab.person, text="QUIZ JAB")

    def unless_full(writer, content):
        if 6 < lab.elapsed < 22:
            raise OSError(errno.ENOSPC, "No space left on device")
        append(writer, content)

    monkeypatch.setattr(XdfWriter, "_append", unless_full)
    lab.on_tick = lambda session, device: advice.add(session.banner(session.status()).advice)
    if not supervised:
        with pytest.raises(BciError, match="Free some space"):
            lab.run("speller", seconds=45, **BRISK)
        return
    result = lab.run("speller", seconds=45, **BRISK)
    assert result["text"].startswith("QUIZ") and advice == {"", wording.NOT_RECORDING}
    assert sum("the recording has stopped" in note for note in lab.notes) == 1
    assert [len(read_recording(Path(path)).samples) > 500 for path in result["recordings"]] == [True, True]


def test_a_warning_while_the_task_is_built_reaches_the_recording(calibrated, tmp_path):
    lab = calibrated("speller")
    (tmp_path / "recordings/virtual/words.txt").write_bytes("café".encode("cp1252"))
    recording = read_recording(Path(lab.run("speller", seconds=1, **QUICK["speller"])["recording"]))
    assert ["words.txt" in entry["message"] for entry in entries(recording.log, "warning")] == [True]
