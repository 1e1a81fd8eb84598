import shutil
import sys
from pathlib import Path

import pytest

from bci_rt.communication.casing import sentence_case
from bci_rt.communication.phrases import PhraseBook, phrase_problems, read_phrase_book, write_phrase_book
from bci_rt.communication.privacy import private_times
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision


def test_speak_says_the_sentence_and_the_text_is_published_as_the_keys_write_it(writing, context):
    output = writing()
    output.keys("H I Speak Speak")
    output.close()
    assert output.voice.spoken == ["Hi"] * 2
    assert [decision.text for decision in context.published[:2]] == ["text:H", "text:HI"]
    assert (output.text, output.path.read_text(), output.display_text) == ("HI\n", "HI\n", "Hi\n")


def test_a_stored_phrase_is_spoken_at_once(writing):
    output = writing(phrases=["Call McBride!"])
    output.keys("Phrase1 Phrase2")
    assert (output.voice.spoken, output.text) == (["Call McBride!"], "CALL MCBRIDE! ")


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (
            "HELLO. I'M WELL, AND I KNOW IT! IS IT 3.5 ON MONDAY?",
            "Hello. I'm well, and I know it! Is it 3.5 on Monday?",
        ),
        ("MCBRIDE'S HERE\nASK MCBRIDE", "McBride's here\nAsk McBride"),
        ("SEE A.B@C.ORG ON THE 2ND", "See a.b@c.org on the 2nd"),
        ("سلام. می‌خواهم", "سلام. می‌خواهم"),
    ],
)
def test_sentence_case(typed, shown):
    assert sentence_case(typed, "en", {"mcbride": "McBride"}) == shown


def test_offers_are_shown_as_they_would_stand_in_the_sentence(writing):
    output = writing()
    assert output.display_offers["Word1"] == "The"
    output.keys("I N Space")
    assert (output.display_offers["Word1"], output.display_offers["Phrase1"]) == ("the", "Yes.")


def test_private_text_is_neither_saved_learnt_nor_published(writing, context):
    output = writing()
    output.keys("H I Space Private X Y Z Z Y Speak")
    assert output.private
    assert (output.text, output.voice.spoken) == ("HI ", ["Xyzzy"])
    output.keys("Private X")
    output.close()
    assert "XYZZY" not in output.offers.values()
    assert output.text == output.path.read_text() == "HI X"
    assert [decision.value for decision in context.published] == ["H", "HI", "HI", "on", "off", "HI X"]


def test_the_private_stretches_can_be_found_in_the_decisions(writing, context):
    context.state.now, output = 1, writing(private=True)
    output.predicting()
    for time, key in enumerate(["A", "Private", "B", "Private", "C"], 2):
        output.press(Decision(time, "key", key, 1))
    private = private_times(context.published)
    assert [time for time in range(1, 8) if private(time)] == [2, 3, 6, 7]


def test_a_session_can_begin_in_private_but_copying_never_is(writing):
    output = writing(private=True)
    output.keys("A")
    output.close()
    assert not output.path.exists()
    copy = writing(copying=True)
    copy.keys("Private")
    assert not copy.private


@pytest.mark.skipif(sys.platform == "win32", reason="reads POSIX permissions")
def test_typed_text_is_kept_from_other_accounts(writing, context):
    context.folder = context.folder / "new"
    writing().keys("A")
    assert context.folder.stat().st_mode & 0o077 == 0


def test_a_failed_alarm_shows_as_failed_sound(writing, context):
    output = writing()
    assert not output.sound_failed
    context.alarm_failed = True
    assert output.sound_failed


def test_a_phrase_book_of_version_1(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "fixtures/phrases-v1.yaml", tmp_path / "phrases.yaml")
    book = read_phrase_book(tmp_path)
    assert book.phrases == {"en": ["Yes", "Please call Maryam."], "fa": ["آب می\u200cخواهم."]}
    assert book.names == ["Maryam", "Dr McBride"]


def test_any_phrase_survives_saving(tmp_path):
    book = PhraseBook(phrases={"no": ["no", "null", "~", "12:30", "# 1", "a: b", "“Hi”", "it's 😀", " "]})
    write_phrase_book(tmp_path, book)
    assert read_phrase_book(tmp_path) == book
    (tmp_path / "phrases.yaml").write_text("version: 2")
    with pytest.raises(BciError, match="version"):
        read_phrase_book(tmp_path)


def test_a_running_session_takes_up_saved_phrases_and_names(writing, context):
    output, fixed = writing(), writing(phrases=["Given"])
    write_phrase_book(context.folder, PhraseBook(phrases={"en": ["Water"]}, names=["Xanthippe"]))
    assert not output.predicting() and not fixed.predicting()
    assert (output.phrases, fixed.phrases) == ({"Phrase1": "WATER"}, {"Phrase1": "GIVEN"})
    output.keys("O H Space X")
    assert output.display_offers["Word1"] == "Xanthippe"


def test_a_damaged_phrase_book_costs_one_warning(writing, context):
    (context.folder / "phrases.yaml").write_text("phrases: [")
    output = writing()
    output.keys("A B")
    assert output.phrases["Phrase1"] == "YES."
    assert len(context.warnings) == 1


def test_phrases_that_do_not_fit_are_named(keys):
    long, extra = phrase_problems(["Yes", "word " * 7, "Third"], keys)
    assert "longer than 30" in long
    assert "“Third” has no key" in extra
