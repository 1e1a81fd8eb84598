from dataclasses import replace

import numpy as np
import pytest

import bci_rt
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.framework.decoder import Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.speller.analysis import metrics
from bci_rt.speller.analysis.training import choose_channels, train
from bci_rt.speller.analysis.verdict import judge, with_dark_call
from bci_rt.speller.settings import SpellerSettings

RATE = 100


def make_run(seed, flashes=600, shuffled=False):
    rng = np.random.default_rng(seed)
    times = np.arange(flashes * 20 + 400) / RATE
    data = rng.normal(0, 5, (len(times), 3))
    targets = rng.permutation(flashes) % 6 == 0
    for number in np.flatnonzero(targets):
        data[225 + 20 * number :][:15] += np.outer(np.hanning(15), [8, 4, 0])
    labels = rng.permutation(targets) if shuffled else targets
    markers = [Marker(2 + 0.2 * n, "target" if label else "nontarget") for n, label in enumerate(labels)]
    return Run("run", ["Cz", "Pz", "Oz"], RATE, Chunk(data, times, times < 0), markers, (0, times[-1]))


def auc(model, settings, run):
    return metrics.score([metrics.test(model, settings, run)], settings)["auc"]


@pytest.mark.parametrize("decoder", ["default", "fld"])
def test_a_response_is_found_and_shuffled_labels_give_chance(decoder):
    settings = SpellerSettings(decoder=decoder)
    model = train([make_run(0)], settings, TrainingJob())
    assert model.verdict.good
    assert auc(model, settings, make_run(1)) > 0.93
    model = train([make_run(0, shuffled=True)], settings, TrainingJob())
    assert "not above chance" in model.verdict.text
    assert model.verdict.figures["auc"] == pytest.approx(0.5, abs=0.1)
    assert auc(model, settings, make_run(1, 1500, shuffled=True)) == pytest.approx(0.5, abs=0.06)


def test_bad_epochs_are_left_out_and_counted():
    run = make_run(0)
    run.eeg.bad[3000:3100] = True
    run.eeg.data[6000:6005] = 5000
    figures = train([run], SpellerSettings(), TrainingJob()).verdict.figures
    assert 15 <= figures["left_out"] <= 40
    assert figures["flashes"] + figures["left_out"] == 600


def test_unknown_labels_are_explained():
    run = make_run(0)
    with pytest.raises(BciError, match=r"are: 7.*--events"):
        train(
            [replace(run, markers=[Marker(m.time, "7") for m in run.markers])],
            SpellerSettings(),
            TrainingJob(),
        )


def test_a_cap_without_the_preferred_channels_is_used_as_it_is():
    assert choose_channels(SpellerSettings(), ["TP9", "AF7", "Pz"]) == ["Pz", "TP9", "AF7"]


def test_wolpaws_bits():
    assert metrics.bits_per_selection(64, 1) == 6
    assert metrics.bits_per_selection(2, 0.89) == pytest.approx(0.5, abs=0.001)
    assert metrics.bits_per_selection(72, 0.01) == 0


def test_the_default_on_three_people(real_data):
    files = [[real_data / f"p300-gtec/s{n}-{part}_raw.fif" for part in ("train", "test")] for n in (1, 2, 3)]
    assert np.mean([bci_rt.evaluate("speller", [a], test=[b])["auc"] for a, b in files]) >= 0.92


def test_it_spells_from_real_recordings(real_data):
    folder = real_data / "p300-wadsworth"
    result = bci_rt.evaluate("speller", sorted(folder.glob("1[01]r*")), test=sorted(folder.glob("12r*")))
    assert (result["text"], result["accuracy_by_repetition"][4]) == ("HAM", 1)
    folder = real_data / "p300-bci2000"
    assert bci_rt.evaluate("speller", [folder / "eeg3_1.dat"], test=[folder / "eeg3_2.dat"])["text"] == "6MK?"


def test_a_weak_verdict_suggests_fewer_larger_choices():
    labels = np.arange(1200) % 6 == 0
    scores = np.random.default_rng(0).normal(0.6 * labels)
    for few_choices in (False, True):
        verdict = judge(scores, labels, SpellerSettings(few_choices=few_choices), labels, 0)
        assert verdict.text.startswith("Weak")
        assert ("larger choices" in verdict.text) != few_choices


def test_dynamic_stopping_on_real_idle_blocks(real_data):
    train_file, test_file = (real_data / f"p300-idle/e-{part}_raw.fif" for part in ("train", "test"))
    dynamic = bci_rt.evaluate("speller", [train_file], test=[test_file])["dynamic"]
    assert (dynamic["right"], dynamic["uncued"], dynamic["uncued_keys"]) == (7, 7, 0)


@pytest.mark.parametrize(("strength", "warns"), [(0.5, True), (2.5, False)])
def test_a_weak_response_to_call_on_the_dark_screen_is_mentioned(strength, warns):
    rng = np.random.default_rng(0)
    verdict = with_dark_call(Verdict(True, "Good."), rng.normal(strength, 1, 20), rng.normal(0, 1, 500))
    assert verdict.good
    assert ("dark screen" in verdict.text) == warns
