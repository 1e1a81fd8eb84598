"""Every paradigm with every connector's quirks."""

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


@pytest.mark.parametrize("paradigm", QUICK)
@pytest.mark.parametrize("hardware", CONNECTORS)
def test_it_calibrates_and_runs_or_says_what_it_lacks(tmp_path, hardware, paradigm):
    lab = VirtualLab(tmp_path, skill=1 if paradigm == "switch" else 2, hardware=hardware)
    if (hardware, paradigm) in LACKING:
        with pytest.raises(BciError, match=LACKING[hardware, paradigm]):
            lab.calibrate(paradigm)
        return
    settings = QUICK[paradigm] | {"countdown": 1}
    if paradigm == "speller":
        settings |= {
            "sequences": 2,
            "text": "HI",
            "stopping": "fixed",
            "corrections": False,
            "completions": False,
            "language_prior": False,
        }
    lab.calibrate(paradigm, **settings)
    result = lab.run(paradigm, **settings)
    assert result["ended"] == "finished"
    assert result["accuracy"] >= (0 if (hardware, paradigm) in FAR_FROM_THE_SOURCE else 0.5)
    assert read_recording(result["recording"]).logged("session")["hardware"] == hardware


@pytest.mark.parametrize("paradigm", QUICK)
def test_a_calibration_made_without_hum_works_under_strong_hum(calibrated, paradigm):
    lab = calibrated(paradigm)
    lab.faults = ["hum"]
    result = lab.run(paradigm, **QUICK[paradigm] | ({"text": "HI"} if paradigm == "speller" else {}))
    assert result["ended"] == "finished" and result["accuracy"] >= 0.6
    assert any("mains hum" in note for note in lab.notes)
