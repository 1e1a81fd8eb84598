import numpy as np
import pytest

from bci_rt.core.events import Marker
from bci_rt.core.markers import End, Flash
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.scorer import fit_likelihood
from bci_rt.speller.decoding.selector import Selector
from bci_rt.speller.markers import RULES, Attempt, Confidence, Occasion, Prior, Rules, read_event
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.flashing import checkerboard

SETTINGS = SpellerSettings(layout="published")
KEYS = SETTINGS.layout.keys
EVEN = Prior(dict.fromkeys(KEYS, 1 / len(KEYS)))


def select(wanted, rng, separation=2.0):
    """Scores are normal, so their true log likelihood ratio is known."""
    selector = Selector(SETTINGS, ScoreStatistics.normal(2.0))
    selector.hear(EVEN, 0)
    for _ in range(12):
        for group in checkerboard(SETTINGS.layout, rng):
            ratio = separation * rng.normal(separation * (wanted in group)) - separation**2 / 2
            if decision := selector.hear(Flash(tuple(group)), 0, ratio):
                return decision
    return selector.close()


def test_a_stated_confidence_is_kept():
    rng = np.random.default_rng(0)
    made = [(key, select(key, rng)) for key in rng.choice(KEYS, 100)]
    typed = [key == decision.value for key, decision in made if decision.value]
    assert len(typed) > 90
    assert np.mean(typed) >= 0.95


def test_looking_away_types_next_to_nothing():
    rng = np.random.default_rng(1)
    assert sum(bool(select(None, rng).value) for _ in range(60)) <= 1


def test_fixed_stopping_sums_by_key_across_both_matrices():
    selector = Selector(SETTINGS, ScoreStatistics.normal(2.0))
    for text, ratio in (("cue:A", None), ("flash:A C", 2), ("flash:B D", 3), ("flash:A E", 2)):
        assert selector.hear(read_event(Marker(0, text)), 1, ratio) is None
    assert selector.hear(End(), 2).value == "A"


@pytest.mark.parametrize(("spoiler", "values"), [("flash:B", [""]), ("pause", [])])
def test_bad_eeg_or_a_pause_selects_nothing(spoiler, values):
    selector = Selector(SETTINGS, ScoreStatistics.normal(2.0))
    heard = [("cue:A", None), ("flash:A", 9), (spoiler, None), ("end", None)]
    decisions = [selector.hear(read_event(Marker(0, text)), 0, ratio) for text, ratio in heard]
    assert [decision.value for decision in decisions if decision] == values


def test_one_huge_score_is_no_selection():
    selector = Selector(SETTINGS, ScoreStatistics.normal(2.0))
    selector.hear(Prior({"A": 0.9, "B": 0.1}), 0)
    assert selector.hear(Flash(("A",)), 0, 1000) is None


@pytest.mark.parametrize(("rules", "flashes"), [(Rules(2), 1), (RULES, 2)])
def test_no_key_is_typed_on_the_prior_and_a_single_flash_though_it_once_was(rules, flashes):
    selector = Selector(SETTINGS, ScoreStatistics.normal(3.0))
    for event in (rules, Attempt(Occasion.NEXT), Prior({"A": 0.89, "B": 0.11})):
        selector.hear(event, 0)
    made = [selector.hear(Flash(("A",)), 0, 9.0) for _ in range(2)]
    assert [decision and decision.value for decision in made].index("A") == flashes - 1


def test_a_confidence_marker_holds_for_one_attempt_and_the_posterior_covers_its_keys():
    selector, flashes = Selector(SETTINGS, ScoreStatistics.normal(2.0)), []
    turns = [("Item1", 2.0), ("Back", -2.0)] * 25
    for opening in ([Confidence(0.99999)], []):
        for event in (*opening, Attempt(Occasion.FIRST), Prior({"Item1": 0.5, "Back": 0.5})):
            selector.hear(event, 0)
        flashes.append(
            next(n for n, (key, score) in enumerate(turns) if selector.hear(Flash((key,)), 0, score))
        )
    assert flashes[0] > flashes[1]
    assert selector.posterior["Item1"] > 0.95 > selector.posterior["A"]


def test_a_prior_survives_its_marker_and_nonsense_is_passed_over():
    prior = Prior.of(Prior({"=": 0.5, ":": 0.25}).text + " X=nan Y=2 Z").probabilities
    assert prior == pytest.approx({"=": 0.5, ":": 0.25})


def test_the_fitted_likelihood_is_near_the_true_one_and_no_surer():
    targets = np.arange(12_000) % 6 == 0
    slope, intercept = fit_likelihood(np.random.default_rng(0).normal(2.0 * targets), targets)
    assert (slope, intercept) == pytest.approx((2, -2), abs=0.15)
