import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.switch import metrics
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.training import DECODERS, channels, train

LATE = (1, 4.5)  # filters 2 Hz wide answer half a second late
EVERY_DECODER = [
    name if name in ("default", "cq-pcvm") else pytest.param(name, marks=pytest.mark.exhaustive)
    for name in DECODERS
]


def fit(*runs, **settings):
    return train(runs, SwitchSettings(**settings), TrainingJob())


def tally(model, run):
    return metrics.test(model, SwitchSettings(), run).tally


def shuffled(run, seed):
    times = np.sort(np.random.default_rng(seed).uniform(0, run.span[1] - 5, len(run.markers)))
    return replace(run, markers=[Marker(time, "cue:move") for time in times])


@pytest.mark.parametrize("decoder", EVERY_DECODER)
def test_every_decoder_finds_the_rebound(make_run, decoder):
    model = fit(make_run(0, moves=12), decoder=decoder, hit_window=LATE)
    stored = replace(model, parameters=json.loads(json.dumps(model.parameters)))
    result = metrics.test(stored, SwitchSettings(hit_window=LATE), make_run(1)).tally
    assert result.tpr >= 0.8
    assert result.fpr <= 0.1
    assert model.verdict.good
    assert 2.2 <= model.verdict.figures["rebound_seconds"] <= 3.8
    json.dumps(asdict(model.verdict), allow_nan=False)


@pytest.mark.parametrize("decoder", EVERY_DECODER)
def test_shuffled_labels_give_chance(make_run, decoder):
    model = fit(shuffled(make_run(0, moves=12), 0), decoder=decoder)
    assert not model.verdict.good
    assert "not above chance" in model.verdict.text
    assert tally(model, shuffled(make_run(1), 1)).tpr <= 0.3


def test_no_response_is_not_above_chance(make_run):
    assert "not above chance: do not use it. Check" in fit(make_run(0, rebound=1)).verdict.text


def test_works_from_cz_alone_and_says_so(make_run):
    notes = []
    model = train([make_run(0, channels=["Cz"])], SwitchSettings(), TrainingJob(note=notes.append))
    assert tally(model, make_run(1, channels=["Cz"])).tpr >= 0.8
    assert "no neighbours" in notes[0]


def test_works_at_125_hz_under_an_average_reference(make_run):
    runs = [make_run(seed, rate=125.0) for seed in (0, 1)]
    for run in runs:
        run.eeg.data[:] -= run.eeg.data.mean(axis=1, keepdims=True)
    assert tally(fit(runs[0]), runs[1]).tpr >= 0.9


def test_a_larger_budget_buys_hits_with_false_activations(make_run):
    calibration, later = make_run(0, moves=40, rebound=1.3), make_run(1, moves=60, rebound=1.3)
    strict, loose = (tally(fit(calibration, false_budget=budget), later) for budget in (0, 4))
    assert strict.hits < loose.hits
    assert strict.false_per_idle_minute < 1 < loose.false_per_idle_minute < 6


def test_a_run_without_cues_is_idling_and_tightens_the_estimate(make_run):
    alone, helped = (fit(make_run(0), *rest).verdict for rest in ([], [make_run(1, moves=0, rest=116)]))
    assert helped.figures["idle_minutes"] == pytest.approx(alone.figures["idle_minutes"] + 2)
    assert helped.figures["false_per_idle_minute_at_most"] < alone.figures["false_per_idle_minute_at_most"]
    assert "only 2.2 minutes of idling" in alone.text


def test_a_fixed_threshold_is_kept_and_judged(make_run):
    model = fit(make_run(0), threshold=0, dwell=0.25)
    assert (model.parameters["threshold"], model.parameters["dwell"]) == (0, 0.25)
    assert not model.verdict.good
    assert "Over the budget" in model.verdict.text


def test_bad_trials_are_left_out_and_counted(make_run):
    run = make_run(0)
    run.eeg.bad[: 200 * 26] = True
    assert "3 of 20 movements." in fit(run).verdict.text


def test_says_what_is_wrong(make_run):
    run = make_run(0, moves=6)
    spoiled = replace(run, eeg=replace(run.eeg, bad=run.eeg.times < 45))
    for runs, settings, message in [
        ([make_run(0, moves=0)], {}, "--events T2=move"),
        ([spoiled], {}, "Only 1 of 6"),
        ([run], {"hit_window": (0, 60)}, "shorten hit_window"),
        ([replace(run, rate=64.0)], {}, "100 Hz or more"),
    ]:
        with pytest.raises(BciError, match=message):
            fit(*runs, **settings)


def test_channels():
    cap = ["Fp1", "Fz", "FC1", "C3", "Cz", "C4", "Pz", "Oz"]
    assert channels(SwitchSettings(), cap) == ["Cz", "Fz", "C3", "C4", "Pz", "FC1"]
    assert channels(SwitchSettings(decoder="cq-svm"), cap) == ["Cz", "Fz", "C3", "C4", "Pz"]
    assert channels(SwitchSettings(channels=["c3", "Oz"]), cap) == ["Cz", "C3", "Oz"]
    with pytest.raises(BciError, match="lacks Cz, FCz, C1, C2, CPz; its working channels are TP9, AF7"):
        channels(SwitchSettings(), ["TP9", "AF7"])


def test_the_default_decoder_goes_on_without_cz(make_run):
    cap = ["Fz", "FCz", "C1", "C2", "CPz", "C3"]
    assert channels(SwitchSettings(), cap)[0] == "FCz"
    with pytest.raises(BciError, match="lacks Cz;"):
        channels(SwitchSettings(decoder="cq-svm"), cap)
    notes, left = [], ("FCz", "C1", "C2")
    model = train([make_run(0, channels=left)], SwitchSettings(), TrainingJob(note=notes.append))
    assert tally(model, make_run(1, channels=left)).tpr >= 0.8
    assert "FCz stands in for Cz" in notes[0]
