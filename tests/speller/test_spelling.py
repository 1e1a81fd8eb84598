"""Whole sessions with the simulated participant."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.markers import Cue, Flash
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK


@pytest.mark.parametrize(
    ("protocol", "settings"),
    [
        ("speller", {"text": "THE 7"}),
        ("speller", {"text": "HI", "flashing": "rowcolumn", "stopping": "fixed", "sequences": 3}),
        ("speller-persian", {"text": "سلام"}),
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
    assert result["flashes"] == 5 * 3 * 24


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
    lab.person = replace(lab.person, text="OK")

    def crash(stage, device):
        if len(stage.task.selections) == 2:
            raise MemoryError

    lab.on_tick = crash
    with pytest.raises(MemoryError):
        lab.run("speller", seconds=90)
    lab.on_tick = lambda stage, device: None
    assert lab.run("speller", seconds=1)["text"] == "OK"
