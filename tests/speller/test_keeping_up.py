"""Selection and learning, from normal scores."""

import json
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.events import Marker
from bci_rt.core.markers import End, Flash, Pause, Select
from bci_rt.speller.decoding.response import ScoreStatistics
from bci_rt.speller.decoding.selector import Selector
from bci_rt.speller.markers import Attempt, Occasion, Prior, read_event
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.pages import Pages
from scripts.benchmarks.typist import Scores, idle_keys, type_text

SETTINGS = SpellerSettings()
KEYS = [*"ABCDEF", "Backspace", "Call"]
PLAIN = {"language_prior": False, "completions": False}


class Listener:
    """A selector among eight keys that flash singly. Scores are in deviations of the calibrated baseline."""

    def __init__(self, strength=2.5, seed=0, **settings):
        self.rng, self.lessons = np.random.default_rng(seed), []
        expected = ScoreStatistics(0.0, 1.0, strength)
        self.selector = Selector(
            SpellerSettings(**settings), expected, lambda examples, time: self.lessons.append(examples)
        )

    def attempt(self, wanted, strength=2.5, rounds=12, shift=0.0, noise=1.0, occasion="first", ending=None):
        events = [
            (Select(), None),
            (Attempt(Occasion(occasion)), None),
            (Prior(dict.fromkeys(KEYS, 1 / 8)), None),
        ]
        for number in range(rounds):
            looks_at = wanted(number) if callable(wanted) else wanted
            for key in self.rng.permutation(KEYS).tolist():
                events.append((Flash((key,)), self.rng.normal(shift + strength * (key == looks_at), noise)))
        events.append((ending or End(), None))
        made = [self.selector.hear(event, 0.0, score) for event, score in events]
        return next(filter(None, made), None)


@pytest.mark.parametrize("idle", [{}, {"shift": 1.0}, {"noise": 1.7}])
def test_high_or_noisy_scores_of_looking_away_type_next_to_nothing(idle):
    assert sum(bool(Listener(seed=seed).attempt(None, rounds=8, **idle).value) for seed in range(30)) <= 1


def test_a_stated_confidence_is_kept_on_a_weak_day():
    listener = Listener(strength=3.0)
    made = [(key, listener.attempt(key, strength=1.5, rounds=16).value) for key in "ABCDEF" * 4]
    assert sum(key == value for key, value in made) >= 21
    assert all(value in (key, "") for key, value in made)
    assert listener.selector.response.strength == pytest.approx(1.5, abs=0.3)


@pytest.mark.parametrize(("occasion", "typed"), [("again", "A"), ("first", "")])
def test_evidence_is_carried_past_a_restart(occasion, typed):
    listener = Listener(strength=2.0)
    values = [listener.attempt("A", 2.0, rounds=2, noise=0.01, occasion=occasion).value for _ in range(6)]
    assert "".join(values)[:1] == typed
    listener.selector.probation.release(0.0)
    assert not typed or len(listener.lessons[0]) > 16  # the earlier attempts' flashes are learned from too


def test_whoever_begins_to_look_late_is_not_held_back_by_the_time_before():
    assert Listener().attempt(lambda number: "B" if number >= 40 else None, rounds=50).value == "B"


def test_trying_is_told_from_looking_away():
    away = Listener().attempt(None, rounds=60)
    weak = Listener(idle_odds=1e9).attempt("A", strength=0.8, rounds=60)
    assert (away.value, weak.value) == ("", "")
    assert away.confidence < 1e-3 < 0.5 < weak.confidence


def test_a_call_needs_more_evidence_than_a_letter():
    assert Listener().attempt("A").confidence < 0.999 <= Listener().attempt("Call").confidence


@pytest.mark.parametrize(("score", "typed"), [(2.0, ""), (9.0, "Call")])
def test_with_fixed_stopping_a_call_must_be_more_than_the_best_of_a_bad_lot(score, typed):
    selector = Selector(SETTINGS, ScoreStatistics.normal(2))
    for event, value in ((Attempt(Occasion.FIRST), None), (Flash(("Call",)), score), (Flash(("A",)), -1)):
        selector.hear(event, 0, value)
    assert selector.hear(End(), 0).value == typed


@pytest.mark.parametrize(
    ("keys", "lessons"), [("A B C", 3), ("A B Backspace", 1), ("A B Backspace Backspace C", 1)]
)
def test_keys_that_are_taken_back_teach_nothing(keys, lessons):
    listener = Listener(strength=4)
    for key in keys.split():
        assert listener.attempt(key, strength=4, rounds=5).value == key
    listener.selector.probation.release(0.0)
    assert len(listener.lessons) == lessons


def test_nor_does_a_key_that_later_flashes_deny_or_a_pause_cuts_short_or_with_learning_off():
    denied, paused, off = Listener(), Listener(), Listener(learning=False)
    assert denied.attempt(lambda number: "A" if number < 6 else "B", rounds=24).value == "A"
    assert paused.attempt("A", ending=Pause()).value == off.attempt("A").value == "A"
    for listener in (denied, paused, off):
        listener.selector.probation.release(0.0)
        assert not listener.lessons


def test_recorded_attempts_still_give_their_decisions():
    """The fixture is never made again: recordings with these markers must go on decoding so."""
    saved = json.loads(Path(__file__).with_name("attempts-v2.json").read_text(encoding="utf-8"))
    selector = Selector(SETTINGS, ScoreStatistics(0.0, 1.0, 2.5))
    made = [selector.hear(read_event(Marker(0, text)), 0, score) for text, score in saved["events"]]
    decisions = [(place, d.value, pytest.approx(d.confidence, rel=1e-6)) for place, d in enumerate(made) if d]
    assert decisions == [tuple(each) for each in saved["decisions"]]


@pytest.fixture(scope="module")
def scores():
    rng = np.random.default_rng(0)
    return Scores(rng.normal(3.1, 2.5, 300), rng.normal(-3.1, 2.5, 1500))


def test_on_a_weak_day_it_types_on_and_does_not_sleep(scores):
    result = type_text("speller", PLAIN | {"sleep_seconds": 10}, "WEAK DAY", scores.weak_day())
    assert result["sleeps"] == 0
    assert result["characters_per_minute"] > 2.5


def test_scores_one_nat_higher_type_nothing(scores):
    assert idle_keys(scores.shifted(1.0), in_order=False, minutes=3, **PLAIN) == 0


def test_fewer_larger_choices_reach_any_key(scores):
    result = type_text("speller", PLAIN | {"few_choices": True}, "Z9 @", scores)
    assert result["accuracy"] == 1


@pytest.mark.parametrize(
    "layout", ["everyday", "persian", {"rows": [[f"K{r}-{c}" for c in range(16)] for r in "ab"]}]
)
def test_every_page_holds_every_key_once_and_the_call_key_alone(layout):
    settings = SpellerSettings(layout=layout)
    keys = settings.layout.keys + settings.added_keys()
    pages = Pages(settings.layout, settings.added_keys(), keys)
    for key in islice(keys, 0, None, 3):
        page = pages.opened_at(key)
        assert (key,) in page
        assert page[-1] == ("Call",)
        assert len(page) == len(pages.overview) <= 12
        assert sorted(each for cell in page for each in cell) == sorted(keys)


def test_a_page_opens_when_its_row_is_likely_and_closes_when_it_is_not():
    pages = Pages(SETTINGS.layout, SETTINGS.added_keys(), SETTINGS.layout.keys)
    assert pages.next(pages.overview, {"A": 0.5, "H": 0.5}) == pages.overview
    opened = pages.next(pages.overview, {"A": 0.5, "B": 0.45, "H": 0.05})
    assert opened == pages.opened_at("A") == pages.next(opened, {"A": 0.5, "H": 0.5})
    assert pages.next(opened, {"H": 0.5, "Z": 0.45}) == pages.overview
