from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.events import Marker
from bci_rt.evaluation.training import unpack
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import prepare
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from bci_rt.switch import metrics
from bci_rt.switch.decoder import Detector, SwitchDecoder
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.training import train
from bci_rt.switch.tuning import exceeded_at_rate
from tests.sessions import QUICK

FIXTURES = Path(__file__).parents[1] / "fixtures"
SMALL = {"channels": ("Cz", "C1", "C2"), "rate": 100.0}


def fit(run, **settings):
    return train([run], SwitchSettings(**settings), TrainingJob())


def tally(model, run, **settings):
    return metrics.test(model, SwitchSettings(**settings), run).tally


def test_it_finds_a_movement_that_has_no_rebound_even_without_its_cue(make_run):
    model = fit(make_run(0, moves=30, rebound=1, slow=12, evoked=12, stills=True, **SMALL))
    assert model.verdict.good
    assert model.verdict.figures["signs"] == ["slow potential"]
    free = make_run(1, rebound=1, slow=12, **SMALL)
    assert tally(model, free).tpr >= 0.8
    drifting = replace(free.eeg, data=free.eeg.data + np.outer(500 + 5 * free.eeg.times, [1, 0, 0]))
    assert tally(model, replace(free, eeg=drifting)).tpr >= 0.8


def test_both_signs_are_joined_and_decode_alike_in_any_chunks(make_run):
    weak = {"rebound": 1.4, "slow": 4, **SMALL}
    calibration, later = make_run(0, moves=45, stills=True, **weak), make_run(1, moves=40, **weak)
    joint, alone = fit(calibration), fit(calibration, slow_potential="never")
    assert joint.verdict.figures["signs"] == ["band power", "slow potential"]
    assert tally(joint, later).hits > tally(alone, later).hits
    small, large = (decode(SwitchDecoder(joint, SwitchSettings()), later.eeg[:5000], [], n) for n in (7, 999))
    assert [each.time for each in small] == [each.time for each in large] != []


@pytest.mark.parametrize("stills", [True, False])
@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_a_response_to_the_cue_alone_is_not_learnt(make_run, stills, seed):
    run = make_run(seed, moves=30, rebound=1, evoked=15, stills=stills, **SMALL)
    assert "not above chance" in fit(run).verdict.text


def test_without_that_control_the_cue_would_pass_for_a_movement(make_run):
    assert fit(make_run(0, rebound=1, evoked=15, **SMALL), slow_potential="always").verdict.good


def test_a_simulated_participant_who_responds_to_the_cue_alone_fails_the_calibration(tmp_path):
    lab = VirtualLab(tmp_path)
    lab.person = replace(lab.person, traits={"foot_rhythms": 0, "slow_potential": 0, "cue_response": 8})
    result = lab.calibrate("switch", **QUICK["switch"] | {"trials": 15})
    assert (result["good"], result["above_chance"]) == (False, False)
    assert [marker.text for marker in read_recording(result["recording"]).markers].count("cue:still") == 5


def test_markers_of_self_paced_onsets_need_no_control_and_shuffled_ones_give_chance(make_run):
    run = make_run(0, rebound=1, slow=12, **SMALL)
    assert fit(run, hit_window=(0, 3.5)).verdict.good
    times = np.sort(np.random.default_rng(0).uniform(0, run.span[1] - 5, 20))
    shuffled = replace(run, markers=[Marker(time, "cue:move") for time in times])
    assert "not above chance" in fit(shuffled, hit_window=(0, 3.5)).verdict.text


def test_the_threshold_keeps_its_budget_on_average():
    rng = np.random.default_rng(0)  # 15 exponential peaks a minute, for 4 minutes
    levels = np.array([exceeded_at_rate(rng.exponential(size=60), 4, 0.5) for _ in range(200)])
    assert np.mean(15 * np.exp(-levels)) == pytest.approx(0.55, abs=0.15)


def test_a_calibration_of_version_3_still_blocks_what_it_did():
    preprocessing, model = unpack(load_calibration(FIXTURES / "switch-v3.npz"))
    eeg = prepare(read_recording(FIXTURES / "switch-v1.xdf"), preprocessing, {}).eeg[:1000]
    assert not Detector(model, SwitchSettings())(eeg)[1][400:750].any()
    eeg.data[600:, 1] += 30 * np.sin(2 * np.pi * 11 * eeg.times[600:])
    assert Detector(model, SwitchSettings())(eeg)[1][700:750].all()


def test_a_calibration_of_version_2_still_gives_its_probabilities():
    preprocessing, model = unpack(load_calibration(FIXTURES / "switch-v2.npz"))
    eeg = prepare(read_recording(FIXTURES / "switch-v1.xdf"), preprocessing, {}).eeg[:1000]
    assert model.parameters["slow"]
    expected = [0.008927, 0.000894, 0.248372, 0.990644, 0.997486, 0.808048, 0.036758, 0]
    assert Detector(model, SwitchSettings())(eeg)[0][600::50] == pytest.approx(expected, abs=1e-4)
