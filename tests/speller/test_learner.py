"""Learning the scorer from EEG without labels."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from bci_rt.core.chunk import Chunk
from bci_rt.core.markers import IDLE, Cue, End, Flash, Select
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.speller.analysis import metrics
from bci_rt.speller.analysis.training import train
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.markers import Attempt, Occasion, Prior
from bci_rt.speller.settings import SpellerSettings

RATE, KEYS, SETTINGS = 100, "ABCDEF", SpellerSettings()
FREE = (Select(), Attempt(Occasion.FIRST), Prior(dict.fromkeys(KEYS, 1 / 6)))


def make_run(seed, wanted, pattern=(5, 0, 0), opening=None, idle_noise=5):
    """Ten rounds of single flashes for each wanted key. A dash stands for looking away."""
    rng, markers = np.random.default_rng(seed), []
    times = np.arange(1400 * len(wanted) + 200) / RATE
    data = rng.normal(0, 5, (len(times), 3))
    for number, key in enumerate(wanted):
        start = 200 + 1400 * number
        if key == "-":
            data[start : start + 1400] *= idle_noise / 5
        markers += [event.at(start / RATE - 0.5) for event in opening or [IDLE if key == "-" else Cue(key)]]
        for place, lit in enumerate(
            np.concatenate([rng.permutation(list(KEYS)) for _ in range(10)]).tolist()
        ):
            markers.append(Flash((lit,)).at((start + 20 * place) / RATE))
            data[start + 20 * place + 25 :][:15] += (lit == key) * np.outer(np.hanning(15), pattern)
        markers.append(End().at((start + 1200) / RATE))
    return Run("run", ["Cz", "Pz", "Oz"], RATE, Chunk(data, times, times < 0), markers, (0, times[-1]))


def auc(model, run):
    outcome = metrics.test(model, SETTINGS, run)
    return roc_auc_score(outcome.targets, outcome.ratios)


@pytest.fixture(scope="module")
def model():
    return train([make_run(0, "ABCDE")], SETTINGS, TrainingJob())


def test_it_learns_a_response_that_has_moved_and_any_chunking_gives_the_same(model):
    today = make_run(1, KEYS * 2, (5, 6, 0), FREE)
    decoder = SpellerDecoder(model, SETTINGS)
    decisions = decode(decoder, today.eeg, today.markers)
    assert "".join(decision.value for decision in decisions) == KEYS * 2
    again = decode(SpellerDecoder(model, SETTINGS), today.eeg, today.markers, block=37)
    assert [(d.time, d.value) for d in again] == [(d.time, d.value) for d in decisions]
    assert [d.confidence for d in again] == pytest.approx([d.confidence for d in decisions])
    learned, test = decoder.snapshot()(), make_run(2, KEYS, (5, 6, 0))
    assert auc(learned, test) > auc(model, test) + 0.03
    assert "learned in use" in learned.verdict.text
    np.testing.assert_array_equal(learned.arrays["cued_targets"], model.arrays["cued_targets"])
    outcome = metrics.test(learned, SETTINGS, test)
    baseline, expected = np.array(outcome.ratios)[~np.array(outcome.targets)], ScoreStatistics.of(learned)
    assert (baseline.mean() - expected.mean) / expected.deviation == pytest.approx(0, abs=0.3)
    assert baseline.std() / expected.deviation == pytest.approx(1, abs=0.2)


def test_looking_away_teaches_nothing(model):
    idle, decoder = make_run(3, "------", opening=FREE), SpellerDecoder(model, SETTINGS)
    assert not any(decision.value for decision in decode(decoder, idle.eeg, idle.markers))
    assert decoder.snapshot()() is None


def test_a_calibration_of_version_1_keeps_its_scorer_until_there_is_much_to_learn_from(model):
    arrays = {name: array for name, array in model.arrays.items() if not name.startswith(("cued", "score_"))}
    today, decoder = make_run(4, KEYS, opening=FREE), SpellerDecoder(replace(model, arrays=arrays), SETTINGS)
    assert "".join(decision.value for decision in decode(decoder, today.eeg, today.markers)) == KEYS
    np.testing.assert_array_equal(decoder.snapshot()().arrays["weights"], model.arrays["weights"])


def test_looking_away_is_estimated_from_the_calibration_and_trains_nothing():
    quiet, noisy = (
        train([make_run(0, "ABC--", idle_noise=noise)], SETTINGS, TrainingJob()) for noise in (5, 10)
    )
    assert ScoreStatistics.of(noisy).idle_variance > 1.5 * ScoreStatistics.of(quiet).idle_variance
    assert noisy.verdict.figures["flashes"] == 3 * 60


def test_evaluation_says_what_dynamic_stopping_would_do(model):
    figures = metrics.score([metrics.test(model, SETTINGS, make_run(5, "AB-C-"))], SETTINGS)
    dynamic = figures["dynamic"]
    assert 2 < dynamic.pop("seconds_per_selection") < 12
    assert dynamic == {"right": 3, "wrong": 0, "undecided": 0, "uncued": 2, "uncued_keys": 0}
    assert figures["text"] == figures["cued"] == "ABC"
