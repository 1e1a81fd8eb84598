"""Whole sessions with the simulated participant, and the public recordings."""

from dataclasses import replace

import pytest

import bci_rt
from bci_rt.core.commands import Pause, Resume
from bci_rt.evaluation.scoring import evaluate
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.learning import csp
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.calibration import load_calibration
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK


def test_the_base_protocol_states_the_defaults(tmp_path):
    assert load_protocol("imagery", tmp_path).settings == ImagerySettings()


@pytest.mark.parametrize(
    "name",
    [
        "imagery",
        *(pytest.param(f"imagery-{name}", marks=pytest.mark.exhaustive) for name in ("hand-foot", "grasp")),
    ],
)
def test_each_demo_protocol_closes_the_loop(name, tmp_path):
    lab, decisions, evidence = VirtualLab(tmp_path), [], []
    assert lab.calibrate(name, demo=True)["good"]
    lab.options = replace(lab.options, on_decision=decisions.append, on_evidence=evidence.append)
    result = lab.run(name, demo=True)
    assert result["accuracy"] >= 0.75
    assert len(decisions) == result["trials"]
    assert set(evidence[-1]) == set(load_protocol(name, tmp_path).settings.classes)


def test_a_participant_without_a_response_is_told_so(tmp_path):
    result = VirtualLab(tmp_path, skill=0).calibrate("imagery", **QUICK["imagery"] | {"trials": 20})
    assert not result["good"]
    assert "not above chance" in result["verdict"]


@pytest.mark.exhaustive
def test_the_default_on_four_people(real_data, tmp_path):
    options = Options(
        workspace=tmp_path, settings={"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}
    )
    people = [[real_data / f"eegmmidb/S00{n}R{run:02}.edf" for run in (4, 8, 12)] for n in (1, 2, 3, 4)]
    assert sum(evaluate("imagery", files, [], [], options)["accuracy"] for files in people) / 4 >= 0.75


def test_the_default_holds_hours_later(real_data, tmp_path):
    train, later = (sorted(real_data.glob(f"imagery-later/m-{part}*")) for part in ("train", "later"))
    options = Options(workspace=tmp_path, settings={"window": [0, 2.5]})
    assert evaluate("imagery", train, later, [], options)["accuracy"] >= 0.82


def test_a_cue_at_the_side_of_the_screen_is_warned_of(real_data, tmp_path):
    files = [real_data / f"eegmmidb/S022R{run:02}.edf" for run in (4, 8, 12)]
    settings = {"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}
    verdict = bci_rt.train("imagery", files, "S022", workspace=tmp_path, settings=settings)["verdict"]
    assert "Warning: eye movements alone" in verdict


def test_two_channel_features_on_unnamed_channels(real_data, tmp_path):
    options = Options(workspace=tmp_path, settings={"events": {"769": "left", "770": "right"}})
    result = evaluate("imagery", [real_data / "formats/graz-imagery.gdf"], [], ["bp+tdp"], options)
    assert result["trials"] == 40
    assert result["accuracy"] >= 0.85
    assert any("all 4 are taken" in note for note in result["notes"])


def test_a_pause_just_after_a_decision_does_not_repeat_its_trial(calibrated):
    lab, published = calibrated("imagery"), []
    lab.options = replace(lab.options, on_decision=published.append)
    commands = [Pause(), Resume()]

    def operator(runner, device):
        if commands and published:
            lab.options.commands.put(commands.pop(0))

    lab.on_tick = operator
    result = lab.run("imagery", **QUICK["imagery"] | {"imagery_seconds": 3})
    assert not commands
    assert len(published) == result["trials"] == 4


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "rate", "window", "decoder"),
    [
        ("imagery-published", 125, [1, 5], "bp+tdp+aar"),
        ("imagery-hand-foot-published", 100, [0.5, 2.5], "dlrcsp-cvdiff+src-sl0"),
        ("imagery-grasp-published", 256, [0.2, 1.2], "ica+mlp"),
    ],
)
def test_each_paper_runs_with_its_own_rate_and_window(name, rate, window, decoder, tmp_path, monkeypatch):
    monkeypatch.setattr(csp, "GRID", csp.GRID[:2])
    lab = VirtualLab(tmp_path)
    lab.rate, brisk = 256, {"cross_seconds": 0.5, "gap_seconds": [0.1, 0.2], "countdown": 1}
    calibration = load_calibration(lab.calibrate(name, trials=8, **brisk)["calibration"])
    assert calibration.rate == rate
    assert (calibration.parameters["window"], calibration.parameters["decoder"]) == (window, decoder)
    assert lab.run(name, online_trials=1, **brisk)["undecided"] == 0
