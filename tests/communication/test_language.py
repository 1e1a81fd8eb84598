import pytest

from bci_rt.communication.keys import KeySet
from bci_rt.communication.language import FLOOR, Language, key_prior
from bci_rt.communication.offers import choose_offers, is_slur

SLOTS = ["Word1", "Word2", "Word3"]


@pytest.fixture(scope="module")
def english(keys):
    return Language(keys)


def test_the_next_letter_and_the_completions_follow_the_language(english):
    _, probabilities = english.predict("I AM Q")
    assert max(probabilities, key=probabilities.get) == "U"
    offers, _ = english.predict("THA", SLOTS)
    assert offers["Word1"] == "THAT"


def test_an_offer_loses_weight_each_time_it_is_passed_over_and_no_key_is_blank(english):
    shown, weights = english.predict("THA", SLOTS)[0], []
    for times in range(3):
        offers, probabilities = english.predict("THA", SLOTS, passed={"THAT": times}, shown=shown)
        assert offers == shown
        weights.append(probabilities["Word1"])
    assert weights[0] > weights[1] > weights[2]
    assert list(english.predict("S", SLOTS)[0]) == SLOTS


@pytest.mark.parametrize("text", ["", "Q", "ZZXQ", "ROOM 10", "HELLO. ", "@/"])
def test_every_key_keeps_a_probability(english, keys, text):
    prior = key_prior(keys.names, english.predict(text, SLOTS)[1])
    assert sum(prior.values()) == pytest.approx(1)
    assert min(prior.values()) >= FLOOR / len(keys.names)


def test_the_participants_own_words_are_offered(english, keys):
    assert "XANTHIPPE" not in english.predict("X", SLOTS)[0].values()
    assert Language(keys, "Call Xanthippe.").predict("X", SLOTS)[0]["Word1"] == "XANTHIPPE"


def test_persian():
    keys = KeySet([*"آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی", "Word1", "Word2", "Word3"], "fa")
    assert "سلام" in Language(keys).predict("سلا", SLOTS)[0].values()


def test_the_word_list_offers_no_slur(english):
    assert not any(map(is_slur, english.predict("RETAR", SLOTS)[0].values()))
    assert is_slur("RETARDS")
    assert not any(map(is_slur, ("SPICE", "SPICES", "JAPES", "NIGHT", "NIGER", "RACCOON")))


def test_a_word_is_offered_with_its_mark_sooner_than_with_another_word():
    offers = choose_offers({"NOW": 0.1}, {"NOW": {"NOW.": 0.4, "NOW THEN": 0.4}}, 7)
    assert offers == pytest.approx({"NOW": 0.06, "NOW.": 0.04})


def test_a_phrase_takes_its_probability_from_its_first_word():
    phrases = {"A": {"A LOT": 0.8, "A LOT OF": 0.5, "A LOT OF US": 0.01}}
    offers = choose_offers({"A": 0.5, "AN": 0.2}, phrases, 7)
    assert offers == pytest.approx({"A LOT OF": 0.25, "AN": 0.2, "A LOT": 0.15, "A": 0.1})
