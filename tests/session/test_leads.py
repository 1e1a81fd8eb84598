"""A dead lead strands nobody."""

import shutil
from pathlib import Path

import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Recalibrated
from bci_rt.recordings.read import read_recording
from bci_rt.simulation.faults import parse_fault
from tests.sessions import QUICK, decoded_again


def statuses_of(lab):
    statuses = []
    lab.on_tick = lambda runner, device: statuses.append(runner.status())
    return statuses


def test_a_sentence_is_finished_with_a_lead_dead_from_the_third_letter_on(calibrated, tmp_path):
    lab, seen = calibrated("speller"), []

    def unplug(runner, device):
        if len([d for d in runner.engine.published if d.kind == "key"]) == 2 and not device.has("flat"):
            device.faults = [parse_fault(f"flat:Pz@{lab.elapsed}")]
        seen[:] = [runner.status()]

    lab.on_tick = unplug
    result = lab.run("speller", text="I AM OK", completions=False, seconds=200, **QUICK["speller"])
    assert (result["text"].strip(), result["ended"]) == ("I AM OK", "finished")
    assert seen[0].left_out == ("Pz",)
    assert "Warning: the speller goes on without Pz." in lab.notes
    assert (
        len(list(tmp_path.glob("calibrations/virtual/*.npz"))) == 1
    )  # none that the next session might take

    recording = read_recording(Path(result["recording"]))
    live = [(d.time, d.text) for d in recording.decisions if d.kind == "key"]
    assert [(d.time, d.text) for d in decoded_again(recording, [7, 300])] == live


def test_a_lead_that_is_dead_from_the_start_is_left_out(calibrated):
    lab = calibrated("imagery")
    lab.faults = ["lead-off:Cz"]
    result = lab.run("imagery", **QUICK["imagery"])
    assert (result["trials"], result["accuracy"]) == (4, 1)
    assert "Warning: the imagery goes on without Cz." in lab.notes


def test_it_waits_when_what_is_left_is_not_good_enough_and_goes_on_when_the_leads_are_back(calibrated):
    lab = calibrated("imagery")
    sites = "FC3 FC4 C5 C3 C1 C2 C4 C6 CP3 CP4 P3 P4 F3 F4 T7".split()
    lab.faults, statuses = [f"flat:{site}@10+10" for site in sites], statuses_of(lab)
    result = lab.run("imagery", **QUICK["imagery"])
    assert any("cannot go on without" in note for note in lab.notes)
    assert sum(status.obstacles == ("signal",) for status in statuses) > 40
    assert (result["trials"], result["accuracy"], statuses[-1].left_out) == (4, 1, ())


def test_a_calibration_whose_recordings_are_lost_says_so(calibrated, tmp_path, monkeypatch):
    lab = calibrated("speller")
    shutil.rmtree(tmp_path / "recordings")
    monkeypatch.setattr("bci_rt.evaluation.training.located", lambda name, folder: folder / Path(name).name)
    lab.faults = ["flat:Pz"]
    with pytest.raises(BciError, match=r"needs Pz, now flat or railed.*calibration-.*\.xdf"):
        lab.run("speller", seconds=1)


def test_a_lead_that_comes_and_goes_is_given_up_once(calibrated):
    lab = calibrated("speller")
    lab.faults = [f"flat:Pz@{start}+1" for start in range(8, 36, 4)]
    statuses = statuses_of(lab)
    result = lab.run("speller", seconds=34, countdown=1)
    assert len(Recalibrated.among(read_recording(Path(result["recording"])).markers)) == 1
    assert {status.state for status in statuses[-100:]} == {"running"}


def test_the_leads_of_the_switch_are_watched_beside_the_speller(calibrated):
    lab, working = calibrated("speller", "switch"), []
    lab.faults = ["flat:FCz@8"]

    def look(runner, device):
        if not working or working[-1] != runner.context.state.has_activations:
            working.append(runner.context.state.has_activations)
        assert not runner.director.obstacles

    lab.on_tick = look
    lab.run("speller", seconds=12)
    assert working == [True, False, True]
    assert "No signal from FCz: check the electrodes." in lab.notes
    assert "Warning: the switch goes on without FCz." in lab.notes
