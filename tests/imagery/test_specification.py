"""What holds for every built-in decoder."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest

from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery import metrics
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.learning import csp

ONE_OF_EACH = ["default", "bp+tdp+aar", "dlrcsp-cvdiff+lda", "dlrcsp-auto+src-sl0", "ica+mlp"]
EVERY_PART = {*ONE_OF_EACH, "tangent+ridge", "glrcsp+src-omp", "csp+src-bp", "raw-ar+mlp"}
EVERY_DECODER = [
    pytest.param(name, marks=() if name in EVERY_PART else pytest.mark.exhaustive)
    for name in PARADIGM.decoders
]


@pytest.fixture(autouse=True)
def short_search_and_curves(monkeypatch):
    monkeypatch.setattr(csp, "GRID", np.array([0, 0.3]))
    monkeypatch.setattr(metrics, "_CURVE_STEP", 2.5)


def saved_and_opened(model):
    file = io.BytesIO()
    np.savez(file, **model.arrays)
    file.seek(0)
    arrays = dict(np.load(file, allow_pickle=False))
    return replace(model, arrays=arrays, parameters=json.loads(json.dumps(model.parameters)))


@pytest.mark.parametrize("decoder", EVERY_DECODER)
def test_it_decodes_online_after_being_saved(decoder, settings, make_run):
    chosen, unseen = settings(decoder=decoder), make_run(1, trials=20)
    model = saved_and_opened(PARADIGM.train([make_run()], chosen, TrainingJob(assess=False)))
    decisions = decode(PARADIGM.decoder(model, chosen), unseen.eeg, unseen.markers)
    assert np.mean([d.value == Cue.of(m).name for d, m in zip(decisions, unseen.markers, strict=True)]) >= 0.8


@pytest.mark.parametrize("decoder", EVERY_DECODER)
def test_shuffled_labels_give_chance(decoder, settings, make_run):
    runs = [make_run(seed, trials=32, shuffled=True) for seed in (2, 3)]
    verdict = PARADIGM.train(runs, settings(decoder=decoder), TrainingJob()).verdict
    assert not verdict.good
    assert "not above chance. Check" in verdict.text


@pytest.mark.parametrize("decoder", ONE_OF_EACH)
def test_three_classes(decoder, settings, make_run):
    classes = ["close", "open", "rest"]
    chosen = settings(decoder=decoder, classes=classes, sites=["C3", "C4", "Cz"])
    verdict = PARADIGM.train([make_run(trials=30, classes=classes)], chosen, TrainingJob()).verdict
    assert verdict.figures["above_chance"]
    assert np.shape(verdict.figures["confusion"]) == (3, 3)


@pytest.mark.parametrize("decoder", ONE_OF_EACH)
@pytest.mark.parametrize("channels", [["C3", "C4"], [f"E{n}" for n in range(30)]], ids=["two", "thirty"])
def test_neither_chunking_nor_late_markers_change_anything(decoder, channels, settings, make_run):
    chosen, unseen = settings(decoder=decoder), make_run(1, trials=4, channels=channels)
    unseen.eeg.bad[640] = True
    model = PARADIGM.train([make_run(trials=12, channels=channels)], chosen, TrainingJob(assess=False))
    whole, live = PARADIGM.decoder(model, chosen), PARADIGM.decoder(model, chosen)
    expected = decode(whole, unseen.eeg, unseen.markers, block=10_000)

    edges = np.sort(np.random.default_rng(0).integers(0, len(unseen.eeg), 300))
    decisions, waiting = [], list(unseen.markers)
    for start, end in zip([0, *edges], [*edges, len(unseen.eeg)], strict=True):
        decisions += live.push(unseen.eeg[start:end])
        if waiting and end / unseen.rate > waiting[0].time + 3.5:
            live.mark(waiting.pop(0))
    assert decisions + live.finish() == expected
    assert [bool(d.value) for d in expected] == [True, False, True, True]
    assert live.evidence == whole.evidence
