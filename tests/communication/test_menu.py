from dataclasses import replace

import numpy as np
import pytest

from bci_rt.communication import menu_wording
from bci_rt.communication.keys import KeySet
from bci_rt.communication.menu import Menu
from bci_rt.communication.phrases import PhraseBook, read_phrase_book, write_phrase_book
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.speaker import Speaker
from bci_rt.core.events import Decision
from bci_rt.framework.task import Context
from tests.lamp import Lamp
from tests.sessions import wait_for


class TwoLanguages(TextSettings):
    paradigm: str = "test"
    language: str = "en"
    language_prior: bool = False
    completions: bool = False

    def key_set(self):
        letters = "HI" if self.language == "en" else "آب"
        return KeySet([*letters, "Speak", "Private", "Phrase1"], self.language)

    def default_phrases(self):
        return ["YES."] if self.language == "en" else ["بله."]

    def languages(self):
        return ["en", "fa"]

    def language_settings(self, language):
        return {"language": language}


class Participant:
    def __init__(self, folder, room=21, copying=False, **settings):
        self.published, self.warnings = [], []
        self.context = Context(
            np.random.default_rng(0), folder, publish=self.published.append, warn=self.warnings.append
        )
        self.speaker = Speaker(TwoLanguages(**settings), self.context, copying)
        self.menu = Menu(self.speaker, self.context, room)

    def type(self, keys):
        for key in keys.split():
            self.speaker.press(Decision(0, "key", key, 1))

    def choose(self, *labels):
        """From the menu's first page. Gives the labels of the page that is open then."""
        self.speaker.predicting()
        self.menu.open()
        for label in labels:
            self.menu.choose({shown: key for key, shown in self.menu.labels.items()}[label], 0)
        return list(self.menu.labels.values())


@pytest.fixture
def participant(tmp_path):
    made = []
    yield lambda **options: made.append(Participant(tmp_path, **options)) or made[-1]
    for each in made:
        each.speaker.close()


def test_a_phrase_is_spoken_and_stays_out_of_the_sentence(participant):
    one = participant()
    one.type("H Phrase1")
    assert one.choose("Pain", "My back hurts.") == []
    one.type("I Speak")
    assert one.speaker.voice.spoken == ["Yes.", "My back hurts.", "Hi"]
    assert one.speaker.output.text == "HI\n"
    assert "text:My back hurts." in [decision.text for decision in one.published]
    one.choose("Say again", "Yes.")
    assert one.choose("Say again") == ["Yes.", "Hi", "My back hurts.", "Back"]
    one.speaker.close()
    assert participant().choose("Say again") == ["Hi", "Back"]


@pytest.mark.parametrize("room", [3, 11, 21])
def test_every_phrase_of_a_long_topic_can_be_reached_and_every_page_leads_back(participant, tmp_path, room):
    one, phrases, seen = participant(room=room), [f"Phrase {n}" for n in range(150)], []
    write_phrase_book(tmp_path, PhraseBook(topics={"en": {"Many": phrases}}))  # while the session runs
    labels = one.choose("Many")
    while labels[0] not in seen:
        assert len(labels) <= room and labels[-2:] == ["More", "Back"]
        seen += labels[:-2]
        one.menu.choose("More", 0)
        labels = list(one.menu.labels.values())
    assert seen == phrases
    assert one.choose("Many", "More", "Back", "Back") == []


def test_a_saved_sentence_joins_the_book_and_leaves_the_rest_of_it(participant, tmp_path):
    one = participant()
    one.choose("Save this sentence")
    assert one.menu.notice() == menu_wording.NO_SENTENCE
    one.type("H I")
    one.menu.open()
    write_phrase_book(tmp_path, PhraseBook(names=["Maryam"]))
    one.menu.choose({label: key for key, label in one.menu.labels.items()}["Save this sentence"], 0)
    assert one.menu.notice() == "Saved: Hi"
    assert read_phrase_book(tmp_path) == PhraseBook(saved={"en": ["Hi"]}, names=["Maryam"])
    assert participant().choose("My sentences") == ["Hi", "Back"]
    one.context.state.now += 60
    assert one.menu.notice() == ""


def test_settings_are_remembered_and_the_text_and_phrases_follow_the_language(participant):
    one = participant(phrases=["Given"])
    one.type("H")
    one.choose("Settings", "Volume", "Quiet")
    one.choose("Settings", "Language", "فارسی")
    assert (one.speaker.output.text, one.speaker.phrases) == ("", {"Phrase1": "بله."})
    assert one.menu.notice() == "زبان / Language: فارسی"
    assert participant(copying=True).speaker.language == "en"
    again = participant(phrases=["Given"])
    assert (again.speaker.voice.volume, again.speaker.voice.language) == (0.25, "fa")
    assert "درد دارم." in again.choose("درد")
    again.choose("تنظیمات", "زبان / Language", "English")
    assert (again.speaker.output.text, again.speaker.phrases) == ("H", {"Phrase1": "Given"})
    assert participant(language="fa").speaker.language == "fa"


def test_a_setting_that_cannot_be_saved_applies_all_the_same(participant, tmp_path):
    one = participant()
    (tmp_path / "preferences.yaml").mkdir()
    one.choose("Settings", "Pause between keys", "Long")
    assert (one.speaker.preferences.pause, one.menu.notice()) == ("long", menu_wording.NOT_REMEMBERED)
    assert "preferences.yaml" in one.warnings[0]


def test_an_action_is_confirmed_first_and_its_outcome_is_shown(participant, tmp_path):
    assert "Actions" not in participant().choose()
    with Lamp() as lamp:
        lamp.name_in(tmp_path)
        one = participant()
        one.type("H I")
        assert one.choose("Actions", "Lamp") == ["No", "Yes, do it", "Back"]
        assert one.choose("Actions", "Message") == ["Yes, do it", "No", "Back"]
        assert one.menu.title == "Message: Hi"
        one.choose("Actions", "Lamp", "No")
        assert not lamp.requests
        one.choose("Actions", "Message", "Yes, do it")
        assert (one.menu.notice(), lamp.requests[0].body) == ("Message: done.", b"Hi")
        lamp.status = 500
        one.choose("Actions", "Lamp", "Yes, do it")
        assert one.menu.notice() == "Lamp: it did not work."
    assert len(one.warnings) == 1 and "HTTP 500" in one.warnings[0]


def test_in_a_live_session_an_action_is_not_waited_for_and_has_a_time_limit(participant, tmp_path):
    with Lamp() as lamp:
        lamp.name_in(tmp_path)
        one = participant()
        one.menu = Menu(one.speaker, replace(one.context, live=True), 21)
        lamp.answering.clear()
        one.choose("Actions", "Lamp", "Yes, do it")
        assert one.menu.notice() == "Lamp: one moment…"
        lamp.answering.set()
        wait_for(lambda: one.menu.notice() == "Lamp: done.")
        actions = tmp_path / "actions.yaml"
        actions.write_bytes(actions.read_bytes().replace(b"seconds: 2", b"seconds: 0.05"))
        lamp.answering.clear()
        one.type("H")
        one.choose("Actions", "Message", "Yes, do it")
        wait_for(lambda: one.menu.notice() == "Message: it did not work.")
    assert len(one.warnings) == 1


def test_what_is_private_is_spoken_but_neither_kept_nor_published_nor_sent(participant, tmp_path):
    with Lamp() as lamp:
        lamp.name_in(tmp_path)
        one = participant()
        one.type("I Speak Private H Speak H")
        before = len(one.published)
        one.choose("Pain", "I am in pain.")
        one.choose("Save this sentence")
        assert one.menu.notice() == menu_wording.STAYS_PRIVATE
        assert one.choose("Actions", "Message") == ["Back"]
        assert one.choose("Say again") == ["I", "Back"]
        assert not lamp.requests
    assert one.speaker.voice.spoken == ["I", "H", "I am in pain."]
    assert not one.published[before:] and not (tmp_path / "phrases.yaml").exists()


def test_all_that_the_menu_says_is_translated():
    texts = {text for name, text in vars(menu_wording).items() if name.isupper() and isinstance(text, str)}
    texts |= {*menu_wording.PREFERENCES.values(), *menu_wording.VALUES.values()}
    assert texts == set(menu_wording.TRANSLATIONS["fa"])
