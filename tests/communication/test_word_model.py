import threading

import pytest

from bci_rt.communication.keys import KeySet
from bci_rt.communication.prediction import Predictor, Query, Turn
from bci_rt.communication.word_model import WordModel

WORDS = dict.fromkeys(["i", "i'm", "like", "tea", "thank", "you", "tehran", "chink", "zebu"], 1e-3)


@pytest.fixture(scope="module")
def model(tiny_model):
    return WordModel(tiny_model, "en", WORDS | {"zebra": 9e-3})


class AtOnce(Predictor):
    def __init__(self, model):
        self.model, self.proper_nouns, self.asked = model, model.proper_nouns, []

    def ask(self, query):
        self.asked.append(query)

    def answer(self):
        return [*self.model.predictions(self.asked[-1])][-1]


def test_words_of_several_tokens_get_the_product_of_their_tokens(model):
    first, *_, last = model.predictions(Query((), "I like", "z"))
    assert first.words["zebra"] == pytest.approx(9 * first.words["zebu"], rel=0.01)  # by their frequencies
    assert last.words["zebu"] == pytest.approx(0.6 * 0.7 * 0.95, rel=0.12)
    assert last.words["zebra"] == pytest.approx(0.6 * 0.2 * 0.95 * 0.95, rel=0.12)
    assert last.following == pytest.approx({"e": sum(last.words.values())})


def test_a_word_is_told_from_a_longer_one_that_begins_with_it(model):
    last = [*model.predictions(Query((), "", "i"))][-1]
    assert last.following[""] / last.following["'"] == pytest.approx(0.55 / (0.4 * 0.95 * 0.92), rel=0.1)


def test_the_rest_of_a_likely_phrase_is_offered_and_costs_reading_time(model, writing):
    output = writing(AtOnce(model))
    assert (output.words["Word1"], output.display_offers["Word1"]) == ("THANK YOU.", "Thank you.")
    assert output.extra_reading_seconds >= 0.25
    output.keys("T Backspace Word1")
    assert output.text == "THANK YOU. "
    output.keys("Backspace")
    assert output.text == ""


def test_punctuation_is_expected_where_the_model_expects_it(model, writing):
    output = writing(AtOnce(model))
    output.keys("T H A N K Space Y O U")
    assert output.prior["."] > 0.5
    output.keys("Space")
    assert output.prior["."] > 0.5


def test_a_slur_is_not_offered_alone_or_in_a_phrase_until_it_has_been_typed(model, writing):
    output = writing(AtOnce(model))
    for key in "T E A Space C H I N K".split():
        assert "CHINK" not in " ".join(output.words.values())
        output.keys(key)
    output.keys("Space T E A Space")
    assert output.words["Word1"].startswith("CHINK")


def test_a_sentence_that_the_participant_repeats_is_offered_whole(model, writing, context):
    (context.folder / "typed-en.txt").write_text("SUCTION MY MOUTH.\n" * 3)
    output = writing(AtOnce(model))
    output.keys("S")
    assert "SUCTION MY MOUTH." in output.words.values()


def test_the_model_reads_both_sides_of_the_conversation_but_nothing_private(model, writing, context):
    (context.folder / "typed-en.txt").write_text("I LIKE TEHRAN.\n")
    output = writing(predictor := AtOnce(model))
    output.keys("N O Space")
    output.hear("Tea or\ncoffee?")
    assert not output.predicting()
    output.keys("Private P I N Space Private T E A . I Space L")
    turns = (Turn("I like Tehran.", True), Turn("Tea or coffee?", False), Turn("No tea.", True))
    assert predictor.asked[-1] == Query(turns, "I", "l")
    assert model.prompt(predictor.asked[-1]).endswith("Friend: Tea or coffee?\n\nMe: No tea.\n\nMe: I")
    assert "pin" not in str(predictor.asked).lower()


def test_a_text_longer_than_the_models_window_is_cut(model):
    assert next(model.predictions(Query((), "x " * 400 + "Thank", ""))).words["you"] > 0.9


class Slow(AtOnce):
    late = True

    def working(self):
        return self.late

    def answer(self):
        return None if self.late else super().answer()


def test_the_word_list_stands_in_for_a_late_answer(model, writing, context):
    output, listed = writing(predictor := Slow(model)), writing().words
    assert output.predicting()
    context.state.now += 0.71
    assert not output.predicting()
    predictor.late = False
    assert not output.predicting()
    assert output.words == listed  # they do not change under the participant's eyes
    predictor.late = True
    output.keys("T")
    assert output.predicting()
    predictor.late = False
    assert not output.predicting()
    assert "THANK YOU." in output.words.values()


def test_a_model_that_stops_answering_is_reported_once(model, writing, context):
    output = writing(predictor := Slow(model))
    for key in "HELLO":
        context.state.now += 1
        assert not output.predicting()
        output.keys(key)
    assert output.model_failed
    assert context.warnings == ["The language model has stopped answering. The word list stands in."]
    predictor.late = False
    assert not output.predicting()
    assert not output.model_failed


def test_both_choices_of_a_question_are_offered_beside_what_the_model_expects(model, writing):
    output = writing(AtOnce(model))
    output.hear("Tea or coffee?")
    assert not output.predicting()
    assert {"TEA", "COFFEE", "THANK YOU."} <= set(output.words.values())


def test_a_change_of_language_does_not_wait_for_the_model_to_end(model, writing, keys):
    changed, seen = threading.Event(), []
    predictor = AtOnce(model)
    predictor.close = lambda: seen.append(changed.wait(10))
    output = writing(predictor)
    output.change_keys(KeySet(keys.names, "de"))
    changed.set()
    output.close()
    assert seen == [True]
