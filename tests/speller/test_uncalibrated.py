"""Finding the response with no calibration, and finding it again."""

import threading
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import bci_rt
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import Flash, Select
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.speller.analysis import uncalibrated
from bci_rt.speller.analysis.training import train, untrained
from bci_rt.speller.decoding import learner
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.markers import KEY, LEARNING, RULES, Attempt, Occasion, Prior
from bci_rt.speller.simulated import SpellerResponses
from tests.sessions import decoded_again
from tests.speller.test_learner import FREE, KEYS, RATE, SETTINGS, auc, make_run

TODAY = (FREE[0], RULES, *FREE[1:])
CHANNELS = ["Cz", "Pz", "Oz"]


def fresh(channels=CHANNELS):
    return SpellerDecoder(untrained(channels, RATE, SETTINGS), SETTINGS)


def spell(decoder, run, block=1024):
    """The keys, with a dash for none, and the stages."""
    made = decode(decoder, run.eeg, run.markers, block)
    keys = "".join(d.value or "-" for d in made if d.kind == KEY)
    return keys, [d.value for d in made if d.kind == LEARNING]


def test_it_finds_the_response_after_idling_and_becomes_an_ordinary_calibration():
    wanted, decoder = "--AB-CDEFABCDE", fresh()
    keys, stages = spell(decoder, make_run(0, wanted, (9, 5, 0), TODAY))
    assert (keys, stages) == (wanted, ["searching", "learning", "ready"])
    learned = decoder.snapshot()()
    assert learned.verdict.good
    assert learned.verdict.figures["auc"] <= auc(learned, make_run(1, KEYS, (9, 5, 0)))
    assert spell(SpellerDecoder(learned, SETTINGS), make_run(2, "FA", (9, 5, 0), TODAY)) == ("FA", [])


@pytest.mark.parametrize("channels", [CHANNELS, pytest.param(["1", "2", "3"], marks=pytest.mark.exhaustive)])
def test_a_response_that_is_upside_down_or_on_unknown_leads_is_found(channels):
    assert spell(fresh(channels), make_run(3, "FED", (-9, -5, 3), TODAY))[0] in ("FED", "-ED")


def test_with_no_response_it_types_not_even_the_likely_key_and_says_so():
    likely = Prior(dict.fromkeys(KEYS, 0.02) | {"A": 0.9})
    run, decoder = make_run(4, "-" * 16, opening=(Select(), RULES, Attempt(Occasion.NEXT), likely)), fresh()
    assert spell(decoder, run) == ("-" * 16, ["searching", "nothing"])
    assert decoder.snapshot()() is None


def test_flashes_that_are_shuffled_against_the_eeg_type_nothing():
    run, rng = make_run(5, "ABCD", (9, 5, 0)), np.random.default_rng(0)
    markers = [Flash((rng.choice(list(KEYS)),)).at(m.time) if Flash.of(m) else m for m in run.markers]
    figures = uncalibrated.score([replace(run, markers=markers)], SETTINGS)
    assert (figures["text"], figures["good"]) == ("", False)
    assert figures["auc"] == pytest.approx(0.5, abs=0.15)


def test_evaluation_uses_the_cues_only_to_score():
    runs = [make_run(6, "AB", (9, 5, 0)), make_run(7, "C", (9, 5, 0))]
    figures = uncalibrated.score(runs, SETTINGS)
    assert [(each["cued"], each["chosen"]) for each in figures["selections"]] == [(key, key) for key in "ABC"]
    lies = [Marker(m.time, "cue:F") if m.text.startswith("cue") else m for m in runs[0].markers]
    misled = uncalibrated.score([replace(runs[0], markers=lies), runs[1]], SETTINGS)
    assert (misled["text"], misled["dynamic"]["wrong"]) == ("ABC", 2)
    assert [each["seconds"] for each in misled["selections"]] == [
        each["seconds"] for each in figures["selections"]
    ]


@pytest.mark.parametrize("fault", ["flat", "one flat lead", "twin leads", "one key"])
def test_degenerate_input_is_survived(fault):
    run = make_run(8, "AA", (9, 5, 0), (*TODAY[:-1], Prior({"A": 1.0})) if fault == "one key" else TODAY)
    data = run.eeg.data
    if fault != "one key":
        data[:, 2] = data[:, 1] if fault == "twin leads" else 0
    if fault == "flat":
        data[:] = 0
    assert spell(fresh(), run)[0] == ("--" if fault == "flat" else "AA")


@pytest.fixture(scope="module")
def calibrated():
    return train([make_run(0, "ABCDE", (9, 0, 0))], SETTINGS, TrainingJob())


@pytest.mark.parametrize(("pattern", "delay"), [((0, 0, 9), 0), ((9, 0, 0), 0.15)])
def test_it_recovers_from_a_shifted_cap_or_a_changed_delay(calibrated, pattern, delay):
    def session(opening):
        run = make_run(9, "ABCDE", pattern, opening)
        return replace(run, markers=[Marker(m.time - delay, m.text) for m in run.markers])

    keys, stages = spell(SpellerDecoder(calibrated, SETTINGS), session(TODAY))
    assert (keys[0], keys[2:], stages) == ("-", "CDE", ["learning"])
    assert spell(SpellerDecoder(calibrated, SETTINGS), session(FREE)) == ("-----", [])  # as it was released


def test_a_session_recovers_by_itself_from_a_slower_screen_and_keeps_the_calibration(tmp_path, monkeypatch):
    lab, see = VirtualLab(tmp_path, skill=0.8, seed=2), SpellerResponses.see
    lab.calibrate("speller", calibration_words=["CAT", "GO"])

    def see_later(self, marker):
        see(self, Marker(marker.time + 0.15, marker.text) if lab.elapsed > 30 else marker)

    monkeypatch.setattr(SpellerResponses, "see", see_later)
    result = lab.run("speller", text="HELLO THERE", language_prior=False, completions=False, seconds=300)
    assert result["text"] == "HELLO THERE"
    stages = [d.value for d in read_recording(Path(result["recording"])).decisions if d.kind == LEARNING]
    assert stages in (["learning"], ["learning", "ready"])
    assert "learned_calibration" not in result


def test_looking_away_does_not_cost_a_calibration(calibrated):
    run = make_run(10, "A-----B", (9, 0, 0), TODAY)
    assert spell(SpellerDecoder(calibrated, SETTINGS), run) == ("A-----B", [])


def test_neither_chunks_nor_snapshots_nor_a_slow_search_change_a_decision(monkeypatch):
    run = make_run(11, "ABCD", (9, 5, 0), TODAY)
    expected = decode(fresh(), run.eeg, run.markers)
    free, search, clock = threading.Event(), learner.search, count(0, 100)
    monkeypatch.setattr(
        learner, "search", lambda *given, thorough: free.wait(60) and search(*given, thorough)
    )
    monkeypatch.setattr(learner, "monotonic", lambda: 0 if free.is_set() else next(clock))  # as if live
    decoder, made = fresh(), []
    for marker in run.markers:
        decoder.mark(marker)
    for number, chunk in enumerate(run.eeg.blocks(37)):
        if number == 60:  # every push so far has returned, though no search has
            assert [d.value for d in made] == ["searching"]
            free.set()
        made += decoder.push(chunk)
        if number % 20 == 0:
            decoder.snapshot()()
    made += decoder.finish()
    assert [(d.time, d.text) for d in made] == [(d.time, d.text) for d in expected]
    assert [d.confidence for d in made] == pytest.approx([d.confidence for d in expected])


def test_a_whole_session_types_is_saved_and_decodes_the_same(tmp_path):
    lab = VirtualLab(tmp_path, seed=1)
    lab.options = replace(lab.options, no_calibration=True)
    result = lab.run("speller", text="HELLO", language_prior=False, completions=False, seconds=300)
    assert result["text"] == "HELLO"
    recording = read_recording(Path(result["recording"]))
    live = [(d.time, d.text) for d in recording.decisions if d.kind in (KEY, LEARNING)]
    assert [(d.time, d.text) for d in decoded_again(recording)] == live
    lab.options = replace(lab.options, supervised=True)  # as after a crash
    assert lab.run("speller", seconds=1)["calibration"] == result["learned_calibration"]


@pytest.mark.parametrize("protocol", ["speller-published", "imagery"])
def test_what_cannot_learn_says_so(tmp_path, protocol):
    lab = VirtualLab(tmp_path)
    lab.options = replace(lab.options, no_calibration=True)
    with pytest.raises(BciError, match="calibrat"):
        lab.run(protocol)


@pytest.mark.exhaustive
def test_real_flashes_and_real_idling(real_data):
    files = [real_data / f"p300-idle/e-{part}_raw.fif" for part in ("train", "test")]
    dynamic = bci_rt.evaluate("speller", files, no_calibration=True)["dynamic"]
    assert dynamic["right"] >= 12
    assert (dynamic["wrong"], dynamic["uncued"], dynamic["uncued_keys"]) == (0, 14, 0)
