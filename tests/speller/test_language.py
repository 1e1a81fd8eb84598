import pytest

from bci_rt.speller.composer import Composer
from bci_rt.speller.language import FLOOR, Language, key_prior
from bci_rt.speller.settings import SpellerSettings

LAYOUT = SpellerSettings().layout


@pytest.fixture(scope="module")
def english():
    return Language(LAYOUT)


def test_the_next_letter_and_the_completions_follow_the_language(english):
    _, chances = english.predict("I AM Q", False, set())
    assert max(chances, key=chances.get) == "U"
    offers, _ = english.predict("THA", True, set())
    assert offers["Word1"] == "THAT"
    assert "THAT" not in english.predict("THA", True, {"THAT"})[0].values()


@pytest.mark.parametrize("text", ["", "Q", "ZZXQ", "ROOM 10", "HELLO. ", "@/"])
def test_every_key_keeps_a_chance(english, text):
    prior = key_prior(LAYOUT.keys, english.predict(text, True, set())[1])
    assert sum(prior.values()) == pytest.approx(1)
    assert min(prior.values()) >= FLOOR / len(LAYOUT.keys)


def test_the_participants_own_words_are_offered(english):
    assert "XANTHIPPE" not in english.predict("X", True, set())[0].values()
    assert Language(LAYOUT, "Call Xanthippe.").predict("X", True, set())[0]["Word1"] == "XANTHIPPE"


def test_persian():
    assert (
        "سلام" in Language(SpellerSettings(layout="persian").layout).predict("سلا", True, set())[0].values()
    )


@pytest.mark.parametrize(
    ("keys", "text"),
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
def test_what_the_keys_do_to_the_text(keys, text):
    composer = Composer("", auto_space=True)
    for key in keys.split():
        composer.press(key, {"Word1": "HELLO", "Phrase1": "YES."})
    assert composer.text == text
