"""Every paradigm with every connector's quirks. By default each connector runs one paradigm."""

import pytest

from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.simulation.connectors import CONNECTORS
from tests.sessions import QUICK

LACKING = {
    ("muse", "imagery"): "lacks C3, C4, Cz",
    ("muse", "switch"): "lacks Cz",
    ("openbci", "switch"): "lacks Cz",
    ("emotiv", "switch"): "lacks Cz",
    ("eego", "switch"): "lacks Cz.*name the channels in the hardware profile",
}
FAR_FROM_THE_SOURCE = {("muse", "speller"), ("emotiv", "imagery")}
"""These caps have no electrode near the response, so their participant needs a far larger one."""
SETTINGS = {
    "speller": {"sequences": 2, "text": "HI", "stopping": "fixed"}
    | dict.fromkeys(["corrections", "completions", "language_prior"], False),
    "imagery": {"online_trials": 8},
    "switch": {},
}


def cases():
    for turn, hardware in enumerate(CONNECTORS):
        able = [paradigm for paradigm in QUICK if (hardware, paradigm) not in LACKING]
        for paradigm in able:
            marks = [] if paradigm == able[turn % len(able)] else [pytest.mark.exhaustive]
            yield pytest.param(hardware, paradigm, marks=marks)


def assert_far_above_chance(result, paradigm):
    """By chance, two keys are right once in a thousand times, and seven trials of eight once in 28."""
    assert result["ended"] == "finished" and result["accuracy"] >= 7 / 8, result
    if paradigm == "switch":
        assert (result["hits"], result["false_activations"]) == (3, 0)


@pytest.mark.parametrize(("hardware", "paradigm"), list(cases()))
def test_it_calibrates_and_runs(tmp_path, hardware, paradigm):
    skill = 8 if (hardware, paradigm) in FAR_FROM_THE_SOURCE else 1 if paradigm == "switch" else 2
    lab = VirtualLab(tmp_path, skill=skill, hardware=hardware)
    settings = QUICK[paradigm] | SETTINGS[paradigm] | {"countdown": 1}
    lab.calibrate(paradigm, **settings)
    result = lab.run(paradigm, **settings)
    assert_far_above_chance(result, paradigm)
    assert not [note for note in lab.notes if "good signal" in note or "noise" in note]
    assert read_recording(result["recording"]).logged("session")["hardware"] == hardware


@pytest.mark.parametrize(("hardware", "paradigm"), LACKING)
def test_it_says_what_the_cap_lacks(tmp_path, hardware, paradigm):
    with pytest.raises(BciError, match=LACKING[hardware, paradigm]):
        VirtualLab(tmp_path, hardware=hardware).calibrate(paradigm)


@pytest.mark.parametrize("paradigm", QUICK)
def test_a_calibration_made_without_hum_works_under_strong_hum(calibrated, paradigm):
    lab = calibrated(paradigm)
    lab.faults = ["hum"]
    assert_far_above_chance(lab.run(paradigm, **QUICK[paradigm] | SETTINGS[paradigm]), paradigm)
    assert any("mains hum" in note for note in lab.notes)
