"""A bad lead strands nobody, and a signal that cannot be used is never passed over in silence."""

import shutil
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pytest

from bci_rt.core.commands import Stop
from bci_rt.core.errors import BciError
from bci_rt.core.markers import Recalibrated
from bci_rt.core.obstacles import Obstacle
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.workspace import Workspace
from bci_rt.session import calibration as loading
from bci_rt.session.leads import LeadWatch, _Outcome
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK, decoded_again

SPELLING = QUICK["speller"] | {"countdown": 1, "completions": False}


@pytest.fixture
def looks(monkeypatch):
    """The watch after each look, as (hold, whether the companion works)."""
    seen, look = [], LeadWatch.look

    def spy(watch, paused):
        look(watch, paused)
        if watch._menders:  # and not in the session that made the calibration
            seen.append((watch.hold, watch.companion_works))

    monkeypatch.setattr(LeadWatch, "look", spy)
    return seen


def holds(looks):
    return [hold for hold, _ in groupby(hold for hold, _ in looks)]


def as_released(workspace):
    """Take from each calibration what the released version did not put into it."""
    for path in Workspace(workspace).calibrations("virtual"):
        calibration = load_calibration(path)
        del calibration.source["baseline"]
        path.unlink()
        save_calibration(calibration, path.parent)


def test_a_noisy_lead_is_left_out_and_taken_back_and_the_recording_decodes_as_it_did(
    calibrated, tmp_path, looks
):
    lab = calibrated("speller")
    as_released(tmp_path)
    lab.faults = ["noise:Pz=40@10+8"]
    result = lab.run("speller", text="I AM FINE AGAIN NOW", seconds=200, **SPELLING)
    assert (result["text"].strip(), result["ended"]) == ("I AM FINE AGAIN NOW", "finished")
    assert holds(looks) == [None, Obstacle.RETRAINING, None, Obstacle.RETRAINING, None]
    assert {"Warning: the speller goes on without Pz.", "The speller uses Pz again."} <= set(lab.notes)
    for path in Workspace(tmp_path).calibrations("virtual"):  # any of these the next session might take
        assert "Pz" in load_calibration(path).channels

    recording = read_recording(Path(result["recording"]))
    live = [(d.time, d.text) for d in recording.decisions if d.kind == "key"]
    assert live[-1][0] > Recalibrated.among(recording.markers)[1][0]
    assert [(d.time, d.text) for d in decoded_again(recording, [7, 300])] == live


def test_the_sleeping_speller_calls_within_a_minute_with_one_lead_drowned_in_noise(calibrated):
    lab = calibrated("speller")
    lab.person = replace(lab.person, keys=["away:2", "Call"])
    lab.options = replace(lab.options, on_decision=lambda decision: lab.options.commands.put(Stop()))
    lab.faults = ["noise:PO7=400@4"]
    assert lab.run("speller", asleep=True, seconds=60)["unanswered_calls"] == 1


@pytest.mark.parametrize("size", [40, pytest.param(8, marks=pytest.mark.exhaustive)])
def test_the_board_says_yes_with_a_noisy_cz(calibrated, size):
    lab, said = calibrated("switch"), []

    def hear(decision):
        if decision.kind == "text":
            said.append(decision.value)
            lab.options.commands.put(Stop())

    lab.person, lab.options = replace(lab.person, keys=["Yes"]), replace(lab.options, on_decision=hear)
    lab.faults = [f"noise:Cz={size}@3"]
    lab.run("switch-board", seconds=90)
    assert said == ["Yes"] and "Warning: the switch goes on without Cz." in lab.notes


def test_a_lead_that_is_bad_from_the_start_is_left_out_and_leaves_one_file_however_often(
    calibrated, tmp_path, looks
):
    lab = calibrated("imagery")
    lab.faults = ["lead-off:Cz"]
    lab.run("imagery", seconds=1)
    lab.faults = ["noise:Cz=40"]
    result = lab.run("imagery", **QUICK["imagery"])
    assert (result["trials"], result["accuracy"], holds(looks)) == (4, 1, [None])
    assert lab.notes.count("Warning: the imagery goes on without Cz.") == 2
    assert len(list(tmp_path.glob("calibrations/virtual/reduced/*"))) == 1


def test_only_the_newest_reduced_calibrations_stay(calibrated, tmp_path, monkeypatch):
    lab = calibrated("imagery")
    calibration = load_calibration(Workspace(tmp_path).calibrations("virtual")[0])
    released = save_calibration(calibration, tmp_path / "calibrations/virtual/reduced")
    monkeypatch.setattr(loading, "_KEPT", 2)
    saved = [
        loading.save_for_decoding(replace(calibration, parameters={"n": n}), lab.options) for n in range(4)
    ]
    assert set(released.parent.iterdir()) == {released, saved[2].path, saved[3].path}


def test_a_full_disk_does_not_keep_a_session_from_going_on_without_a_lead(calibrated, monkeypatch, looks):
    def full(calibration, folder):
        raise BciError("No space left on device.")

    lab = calibrated("speller")
    monkeypatch.setattr(loading, "save_calibration", full)
    lab.faults = ["flat:Pz@4"]
    assert lab.run("speller", text="HI", **SPELLING)["text"].strip() == "HI"
    assert holds(looks) == [None, Obstacle.LEADS, Obstacle.RETRAINING, None]
    assert any("cannot be decoded again" in note for note in lab.notes)


def test_it_waits_when_it_cannot_do_without_a_lead_and_goes_on_when_that_is_back(
    calibrated, tmp_path, monkeypatch, looks
):
    lab = calibrated("imagery")
    shutil.rmtree(tmp_path / "recordings")
    monkeypatch.setattr("bci_rt.evaluation.training.located", lambda name, folder: folder / Path(name).name)
    lab.faults = ["noise:C3@6+8"]
    result = lab.run("imagery", **QUICK["imagery"])
    assert holds(looks) == [None, Obstacle.RETRAINING, Obstacle.LEADS, None]
    assert any("cannot go on without C3" in note for note in lab.notes)
    assert (result["trials"], result["accuracy"]) == (4, 1)

    lab.faults = ["noise:C3"]
    with pytest.raises(
        BciError, match=r"needs C3, now flat, railed or noisy.*calibration-.*\.xdf"
    ) as refusal:
        lab.run("imagery", seconds=1)
    assert "bci-rt check" in refusal.value.remedy and "bci-rt" not in refusal.value.cause


def test_a_decoder_that_would_be_too_weak_does_not_take_over(calibrated, monkeypatch, looks):
    lab, make = calibrated("imagery"), loading.make_calibration
    weak = {"good": False, "text": "At chance."}
    monkeypatch.setattr(loading, "make_calibration", lambda *given: replace(make(*given), verdict=weak))
    lab.faults = ["flat:C3@4"]
    lab.run("imagery", seconds=8)
    assert holds(looks)[-1] == Obstacle.LEADS
    assert any("not good enough" in note for note in lab.notes)


def test_a_cap_that_comes_off_holds_the_session_and_costs_no_lead(calibrated, looks):
    lab = calibrated("speller")
    lab.faults = ["cap-off@4+12"]
    assert lab.run("speller", text="HI", **SPELLING)["text"].strip() == "HI"
    assert holds(looks) == [None, Obstacle.CAP, None]


@pytest.mark.parametrize(
    ("fault", "untrained", "expected"),
    [
        ("cap-off", False, [Obstacle.CAP, None]),
        pytest.param("scale", False, [Obstacle.CAP, None], marks=pytest.mark.exhaustive),
        pytest.param("zeros", True, [Obstacle.CAP, None], marks=pytest.mark.exhaustive),
        ("cap-off", True, [Obstacle.CAP, None]),
        ("noise:Pz", False, [Obstacle.RETRAINING, None]),
    ],
)
def test_a_supervised_session_begins_under_its_obstacle(calibrated, looks, fault, untrained, expected):
    lab = calibrated() if untrained else calibrated("speller")
    lab.options = replace(lab.options, supervised=True, no_calibration=untrained)
    lab.faults = [f"{fault}@0+4"]
    lab.run("speller", seconds=8)
    assert holds(looks) == expected


def test_with_no_calibration_the_leads_are_judged_against_each_other(calibrated, looks):
    lab = calibrated()
    lab.options = replace(lab.options, no_calibration=True)
    lab.faults = ["noise:Oz", "noise:Pz@4"]
    recording = read_recording(lab.run("speller", seconds=9)["recording"])
    assert holds(looks) == [None, Obstacle.RETRAINING, None]
    first = Path(recording.logged("session")["calibrations"][0])
    second = first.with_name(Recalibrated.among(recording.markers)[0][1].file)
    before, after = (set(load_calibration(path).channels) for path in (first, second))
    assert "Oz" not in before and before - after == {"Pz"}


def test_a_lead_that_is_drowned_in_noise_is_left_out_of_a_calibration(tmp_path):
    lab = VirtualLab(tmp_path, skill=1.3)
    lab.faults = ["noise:Pz"]
    result = lab.calibrate("speller", **QUICK["speller"])
    assert result["good"] and "Pz" not in result["channels"]


def test_a_link_that_keeps_dropping_samples_is_an_obstacle_until_it_stops(calibrated, looks):
    lab = calibrated("speller")
    lab.faults = [f"gap@{start}+0.2" for start in range(4, 26, 2)]
    lab.run("speller", seconds=40, countdown=1)
    assert holds(looks) == [None, Obstacle.UNUSABLE, None]
    assert any("could not be used" in note for note in lab.notes)


@pytest.mark.parametrize(("every", "rejected", "unusable"), [(1, 8, True), (1, 3, False), (15, 10, False)])
def test_what_the_decoder_rejects_counts_if_it_has_seen_enough(every, rejected, unusable):
    outcome = _Outcome()
    for look in [*range(45), *range(15)]:  # a fresh decoder counts from zero
        outcome.add(False, (look // every * rejected, look // every * 10))
    assert outcome.unusable == unusable


@pytest.mark.parametrize(
    ("fault", "reason"), [("nan@5+0.2", "could not be used"), ("silent@5", "had stopped")]
)
def test_a_session_that_decided_nothing_names_the_trouble_with_the_signal(calibrated, fault, reason):
    lab = calibrated("speller")
    lab.faults = [fault]
    assert reason in lab.run("speller", seconds=4.5)["summary"]


def test_the_leads_of_the_switch_are_watched_beside_the_speller(calibrated, looks):
    lab = calibrated("speller", "switch")
    lab.faults = ["flat:FCz@4"]
    lab.run("speller", seconds=7)
    assert [key for key, _ in groupby(looks)] == [(None, True), (None, False), (None, True)]
    assert "No good signal from FCz: check the electrodes." in lab.notes
    assert "Warning: the switch goes on without FCz." in lab.notes
