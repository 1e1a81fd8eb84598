import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.read import read_recording
from tests.sessions import decoded_again

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST_ORDER_ERROR = 0.005
"""The release that saved version 2 approximated the last 50 ms of a tangent-space decision."""


@pytest.fixture
def model(settings, make_run):
    return PARADIGM.train([make_run()], settings(), TrainingJob(assess=False))


def test_the_decoder_never_reads_a_cues_label_nor_changes_the_model(model, settings, make_run):
    run = make_run(1)
    cued = decode(PARADIGM.decoder(model, settings()), run.eeg, run.markers)
    free = [Marker(marker.time, "cue:any") for marker in run.markers]
    assert decode(PARADIGM.decoder(model, settings()), run.eeg, free) == cued
    assert decode(PARADIGM.decoder(model, settings(adaptation=0)), run.eeg, free)[1:] != cued[1:]


def test_a_decision_uses_no_eeg_after_its_window_whatever_later_settings_say(model, settings, make_run):
    run, later = make_run(1), settings(window=(1, 2), decoder="bp")
    first = decode(PARADIGM.decoder(model, settings()), run.eeg, run.markers)[0]
    assert first.time == pytest.approx(4.49)
    assert decode(PARADIGM.decoder(model, later), run.eeg[:450], run.markers) == [first]
    assert decode(PARADIGM.decoder(model, later), run.eeg[:449], run.markers) == []


def test_evidence_follows_the_class_and_is_level_while_the_eeg_is_bad(model, settings, make_run):
    run, decoder = make_run(1), PARADIGM.decoder(model, settings())
    run.eeg.bad[460] = True
    decoder.push(run.eeg[:450])
    assert decoder.evidence[Cue.of(run.markers[0]).name] > 0.8
    decoder.push(run.eeg[450:700])
    assert decoder.evidence == {"left": 0.5, "right": 0.5}


def test_a_paused_trial_is_void_and_a_bad_one_counts_as_wrong(model, settings, make_run):
    run = make_run(1, trials=6)
    run.eeg.bad[900] = True
    run.markers[1:1] = [Marker(3, "pause"), Marker(3.5, "resume")]
    figures = PARADIGM.score([PARADIGM.test(model, settings(), run)], settings())
    assert (figures["trials"], figures["undecided"], figures["accuracy"]) == (5, 1, 0.8)
    assert json.loads(json.dumps(figures, allow_nan=False))["by_trial"][1]["decided"] == ""


def test_the_curves_rise_from_chance_at_the_cue(model, settings, make_run):
    figures = PARADIGM.score([PARADIGM.test(model, settings(), make_run(1, trials=60))], settings())
    curves = figures["over_time"]
    assert (curves["seconds"][0], curves["seconds"][-1]) == (0, 2.5)
    assert curves["accuracy"][0] < 0.7
    assert curves["accuracy"][-1] == figures["accuracy"] == 1
    assert figures["stmi"] >= curves["bits_continuous"][-1] / 2.5 > 0.5


def test_missing_arrays_are_explained(model, settings):
    with pytest.raises(BciError, match="Train it again"):
        PARADIGM.decoder(replace(model, arrays={"mixing": model.arrays["mixing"]}), settings())


def saved_models(version):
    return json.loads(Path(__file__).with_name(f"models-v{version}.json").read_text())


@pytest.mark.parametrize("saved", saved_models(1) + saved_models(2))
def test_saved_models_decide_as_they_did(saved, settings, make_run):
    arrays = {name: np.array(values) for name, values in saved["arrays"].items()}
    run = make_run(1, trials=2, channels=["C3", "C4"])
    t = run.eeg.times[:, None]
    run.eeg.data[:] = np.sin(t * t * [7, 9]) * [9, 6] + 3 * np.sin(t * [61, 130]) + np.sin(t * t * [33, 41])
    decoder = PARADIGM.decoder(Model(run.channels, run.rate, saved["parameters"], arrays), settings())
    decisions = decode(decoder, run.eeg, run.markers)
    assert [d.value for d in decisions] == saved["values"]
    tolerance = FIRST_ORDER_ERROR if saved["parameters"].get("tail") else 1e-4
    assert [d.confidence for d in decisions] == pytest.approx(saved["confidences"], abs=tolerance)


@pytest.mark.parametrize(
    ("name", "confidences", "tolerance"),
    [
        ("v2", [0.783281, 0.905658], FIRST_ORDER_ERROR),
        ("v2-borrowed", [0.829828, 0.85212], FIRST_ORDER_ERROR),  # from the workspace's other participant
        ("v2-glrcsp", [1, 1], 1e-4),  # from a file that `borrow` named
        ("v3", [1, 1], 1e-4),
    ],
)
def test_released_calibrations_open_and_decode_as_they_did(name, confidences, tolerance):
    path = FIXTURES / f"imagery-{name}.npz"
    decisions = decoded_again(read_recording(FIXTURES / "imagery-v1.xdf"), calibration=path)
    assert [(round(d.time, 2), d.value) for d in decisions] == [(1006.79, "left"), (1010.36, "right")]
    assert [d.confidence for d in decisions] == pytest.approx(confidences, abs=tolerance)
    assert ImagerySettings(**load_calibration(path).settings).borrow_from_lab == (name != "v3")


@pytest.mark.parametrize("decoder", ["default", "csp+lda"])
def test_the_bar_follows_the_imagery_as_soon_as_it_appears(decoder, settings, make_run):
    """Half a second into the window, a whole window would still hold mostly the trial before."""
    chosen, run = settings(decoder=decoder), make_run(1, trials=30)
    live = PARADIGM.decoder(PARADIGM.train([make_run()], chosen, TrainingJob(assess=False)), chosen)
    pushed, at_cue, after_a_second = 0, [], []
    for time, cue in Cue.among(run.markers):
        live.mark(cue.at(time))
        for seconds, found in ((0.2, at_cue), (1, after_a_second)):
            live.push(run.eeg[pushed : (pushed := round((time + seconds) * run.rate))])
            found.append(live.evidence[cue.name])
    assert set(at_cue) == {0.5}
    assert np.mean(np.array(after_a_second) > 0.5) > 0.9
