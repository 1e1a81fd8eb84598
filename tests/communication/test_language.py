import pytest

from bci_rt.communication.composer import Composer
from bci_rt.communication.keys import KeySet
from bci_rt.communication.language import FLOOR, Language, key_prior
from bci_rt.communication.offers import choose_offers
from bci_rt.communication.slurs import is_slur


@pytest.fixture(scope="module")
def english(keys):
    return Language(keys)


def test_the_next_letter_and_the_completions_follow_the_language(english):
    _, chances = english.predict("I AM Q", False, set())
    assert max(chances, key=chances.get) == "U"
    offers, _ = english.predict("THA", True, set())
    assert offers["Word1"] == "THAT"
    assert "THAT" not in english.predict("THA", True, {"THAT"})[0].values()


@pytest.mark.parametrize("text", ["", "Q", "ZZXQ", "ROOM 10", "HELLO. ", "@/"])
def test_every_key_keeps_a_chance(english, keys, text):
    prior = key_prior(keys.names, english.predict(text, True, set())[1])
    assert sum(prior.values()) == pytest.approx(1)
    assert min(prior.values()) >= FLOOR / len(keys.names)


def test_the_participants_own_words_are_offered(english, keys):
    assert "XANTHIPPE" not in english.predict("X", True, set())[0].values()
    assert Language(keys, "Call Xanthippe.").predict("X", True, set())[0]["Word1"] == "XANTHIPPE"


def test_persian():
    keys = KeySet([*"آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی", "Word1", "Word2", "Word3"], "fa")
    assert "سلام" in Language(keys).predict("سلا", True, set())[0].values()


def test_the_word_list_offers_no_slur(english):
    assert not any(map(is_slur, english.predict("RETAR", True, set())[0].values()))
    assert is_slur("RETARDS")
    assert not any(map(is_slur, ("SPICE", "SPICES", "JAPES", "NIGHT", "NIGER", "RACCOON")))


def test_a_phrase_takes_its_probability_from_its_first_word():
    phrases = {"A": {"A LOT": 0.8, "A LOT OF": 0.5, "A LOT OF US": 0.01}}
    offers = choose_offers({"A": 0.5, "AN": 0.2}, phrases, set(), 7)
    assert offers == pytest.approx({"A LOT OF": 0.25, "AN": 0.2, "A LOT": 0.15, "A": 0.1})
    assert "A LOT OF" not in choose_offers({"A": 0.5}, phrases, {"A LOT OF"}, 7)


@pytest.mark.parametrize(
    ("pressed", "text"),
    [
        ("H E Word1 .", "HELLO. "),
        ("H E Word1 Backspace", "HE"),
        ("A Space B C DeleteWord", "A "),
        ("A Space B DeleteWord Backspace", "A B"),
        ("3 . 5", "3.5"),
        ("A Phrase1 Speak B", "A YES. \nB"),
        ("Backspace DeleteWord Speak Shift", ""),
    ],
)
def test_what_the_keys_do_to_the_text(pressed, text):
    composer = Composer("", auto_space=True)
    for key in pressed.split():
        composer.press(key, {"Word1": "HELLO", "Phrase1": "YES."})
    assert composer.text == text
