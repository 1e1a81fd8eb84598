"""Bad days, on the virtual clock."""

from dataclasses import replace

import pytest

from bci_rt.core.commands import Continue
from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue, Done
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK

PASSING = ["gap", "nan", "zeros", "lead-off:Cz", "flat:Cz", "muscle", "silent"]


def watch_states(lab):
    """When each state of the session began."""
    states = []

    def look(stage, device):
        if not states or states[-1][1] != stage.timeline.state:
            states.append((lab.elapsed, stage.timeline.state))

    lab.on_tick = look
    return states


@pytest.mark.parametrize("fault", ["die", "silent", "lead-off:Cz", "nan", "zeros"])
def test_the_task_pauses_within_two_seconds_and_repeats_the_trial(calibrated, fault):
    lab = calibrated("imagery")
    lab.faults, states = [f"{fault}@11+5"], watch_states(lab)
    result = lab.run("imagery", **QUICK["imagery"])
    (paused,) = [at for at, state in states if state == "paused"]
    assert 11 < paused < 13
    assert (result["trials"], result["undecided"], result["accuracy"]) == (4, 0, 1)
    cues = [marker.text for marker in read_recording(result["recording"]).markers if Cue.of(marker)]
    assert len(cues) == 5
    assert cues[1] == cues[2]


@pytest.mark.parametrize("paradigm", ["speller", "switch"])
def test_no_fault_gives_a_command(calibrated, paradigm):
    lab, heard = calibrated(paradigm), []
    lab.person = replace(lab.person, skill=0)
    lab.options = replace(lab.options, on_decision=heard.append)
    lab.faults = [
        f"{fault}@{10 + 12 * n + 5 * k}+{0.2 + k}" for n, fault in enumerate(PASSING) for k in (0, 1)
    ]
    lab.faults += ["jump@96", "jump-back@100", "mains:Cz@104+3"]
    assert lab.run(paradigm, seconds=110, countdown=1, **{"speller": {"sleep_seconds": 0}}.get(paradigm, {}))
    assert heard == []


def test_no_fault_poisons_the_spellers_filters(calibrated):
    lab = calibrated("speller")
    lab.faults = [f"{fault}@{7 + 2 * n}+0.3" for n, fault in enumerate(PASSING)] + ["jump@22"]
    result = lab.run("speller", text="QUIZ", **QUICK["speller"])
    assert (result["text"].strip(), result["accuracy"]) == ("QUIZ", 1)


def test_a_dead_lead_is_left_out_of_a_calibration(tmp_path):
    lab = VirtualLab(tmp_path)
    lab.faults = ["lead-off:Pz", "gap@20"]
    result = lab.calibrate("speller", **QUICK["speller"])
    assert result["good"]
    assert "Pz" not in result["channels"]
    assert result["left_out"] > 0


@pytest.mark.parametrize("paradigm", QUICK)
def test_an_interrupted_calibration_is_continued(tmp_path, paradigm):
    lab = VirtualLab(tmp_path)
    with pytest.raises(BciError, match=r"--continue.*bci-rt train"):
        lab.calibrate(paradigm, seconds=25, **QUICK[paradigm])
    result = lab.calibrate(paradigm, resume=True)
    done = [m.text for path in tmp_path.rglob("*.xdf") for m in read_recording(path).markers if Done.of(m)]
    assert len(done) == len(set(done)) == {"speller": 3, "imagery": 12, "switch": 9}[paradigm]
    assert result["calibration"]
    with pytest.raises(BciError, match="no interrupted calibration"):
        lab.calibrate(paradigm, resume=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"faults": ["scale"]}, "times as large as in the calibration"),
        ({"faults": ["wrong-rate"]}, "made at 250 Hz, and the stream runs at 13"),
        ({"rate": 500}, "made at 250 Hz, and the stream runs at 500"),
        ({"hardware": "unicorn"}, "needs the channels P3"),
        ({"participant": "nobody"}, "no calibration for speller.*bci-rt calibrate speller"),
    ],
)
def test_a_calibration_that_does_not_fit_is_refused_before_anything_is_recorded(
    calibrated, tmp_path, change, message
):
    lab = calibrated("speller")
    vars(lab).update(change)
    with pytest.raises(BciError, match=message):
        lab.run("speller", seconds=1)
    assert not list(tmp_path.rglob("*online*"))


def test_a_callback_that_fails_leaves_a_closed_recording(calibrated, tmp_path):
    lab = calibrated("imagery")
    lab.options = replace(lab.options, on_decision=lambda decision: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lab.run("imagery", **QUICK["imagery"])
    assert read_recording(next(tmp_path.rglob("*online*.xdf"))).logged("end")["ended"] == "error"


def test_instructions_wait_for_the_space_bar(calibrated):
    lab = calibrated("switch")
    states = watch_states(lab)
    lab.run("switch", seconds=15, wait_for_key=True)
    assert [state for _, state in states] == ["instructions"]
    lab.options.commands.put(Continue())
    lab.run("switch", seconds=6, wait_for_key=True)
    assert states[-1][1] == "running"
