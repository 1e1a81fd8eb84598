import shutil
from pathlib import Path

import pytest

from bci_rt.communication.keys import KeySet
from bci_rt.communication.phrases import PhraseBook, phrase_problems, read_phrase_book, write_phrase_book
from bci_rt.communication.preferences import Preferences, read_preferences, write_preferences

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_a_phrase_book_of_version_1(tmp_path):
    shutil.copy(FIXTURES / "phrases-v1.yaml", tmp_path / "phrases.yaml")
    book = read_phrase_book(tmp_path, pytest.fail)
    assert book.phrases == {"en": ["Yes", "Please call Maryam."], "fa": ["آب می\u200cخواهم."]}
    assert book.names == ["Maryam", "Dr McBride"]
    for language in ("en", "fa"):
        assert len({phrase for page in book.topics_in(language).values() for phrase in page}) > 100


def test_a_phrase_book_of_version_2(tmp_path):
    shutil.copy(FIXTURES / "phrases-v2.yaml", tmp_path / "phrases.yaml")
    book = read_phrase_book(tmp_path, pytest.fail)
    assert book.topics_in("en") == {"Garden": ["Please water the roses.", "Is it raining?"]}
    assert (book.phrases, book.saved) == ({"en": ["Yes"]}, {"fa": ["آب می\u200cخواهم."]})


def test_any_phrase_survives_saving(tmp_path):
    odd = ["no", "null", "~", "12:30", "# 1", "a: b", "“Hi”", "it's 😀", " "]
    book = PhraseBook(phrases={"no": odd}, topics={"en": {"null": odd, "Empty": []}, "fa": {}}, names=odd)
    for _ in range(2):
        write_phrase_book(tmp_path, book)
        assert read_phrase_book(tmp_path, pytest.fail) == book
    assert [path.name for path in tmp_path.iterdir()] == ["phrases.yaml"]


def test_a_language_may_be_named_in_other_ways(tmp_path):
    (tmp_path / "phrases.yaml").write_text("Phrases:\n  EN: [A]\n  en-GB: [B]\n  English: C\n  fa_IR: [D]")
    assert read_phrase_book(tmp_path, pytest.fail).phrases == {"en": ["A", "B", "C"], "fa": ["D"]}


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        (b"", []),
        (b"phrases: [", []),
        (b"- Pain: 8", ["Pain: 8"]),
        (b"phrases:\n  en:\n  - Tea\n  - Pain: 8", ["Tea", "Pain: 8"]),
        (b"phrases:\n- T\x07ea", ["Tea"]),
        (b"phrases:\n  en:\n  - Tea\n  - @home\n  - Milk", ["Tea", "Milk"]),
        (b'phrases:\n  en:\n  - Tea\n  - "Milk', ["Tea"]),
        (b"phrases:\n  en:\n  - Caf\xe9", ["Café"]),
        (b"version: 3\nmoods: [x]\nphrases:\n  en: [Tea]", ["Tea"]),
    ],
)
def test_an_odd_book_gives_what_can_be_read_and_is_never_lost(tmp_path, content, phrases):
    (tmp_path / "phrases.yaml").write_bytes(content)
    warnings = []
    book = read_phrase_book(tmp_path, warnings.append)
    assert book.phrases.get("en", []) == phrases
    assert len(warnings) == 1 and "phrases.yaml" in warnings[0]
    write_phrase_book(tmp_path, book)
    assert [path.read_bytes() for path in tmp_path.glob("phrases-before*")] == ([content] if content else [])


def test_phrases_that_do_not_fit_are_named():
    long, spare = phrase_problems(["x" * 31, "Tea", "Milk"], KeySet(["Phrase1", "Phrase2"], "en"))
    assert "hard to read" in long and "“Milk” has no key" in spare


def test_preferences_of_version_1(tmp_path):
    assert read_preferences(tmp_path, pytest.fail) == Preferences()
    shutil.copy(FIXTURES / "preferences-v1.yaml", tmp_path / "preferences.yaml")
    chosen = read_preferences(tmp_path, pytest.fail)
    assert (chosen.seconds(2), chosen.confidence(0.95), chosen.gain, chosen.language) == (
        3,
        0.995,
        0.25,
        "fa",
    )
    write_preferences(tmp_path, Preferences(certainty="faster"))
    assert read_preferences(tmp_path, pytest.fail).confidence(0.95) == 0.85


@pytest.mark.parametrize(("content", "pause"), [(b"pause: long\nvolume: 0", "long"), (b"\xff[", "usual")])
def test_damaged_preferences_cost_a_warning(tmp_path, content, pause):
    (tmp_path / "preferences.yaml").write_bytes(content)
    warnings = []
    assert read_preferences(tmp_path, warnings.append) == Preferences(pause=pause)
    assert len(warnings) == 1 and "preferences.yaml" in warnings[0]
