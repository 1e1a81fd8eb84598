import sys

import pytest

from bci_rt.communication.casing import sentence_case
from bci_rt.communication.keys import KeySet
from bci_rt.core.events import Decision

COMMANDS = "Space Backspace Speak Private Word1 Word2 Word3".split()
PERSIAN = KeySet([*"آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی.؟", "HalfSpace", *COMMANDS], "fa")
TURKISH = KeySet([*"ABCÇDEFGĞHIİJKLMNOÖPRSŞTUÜVYZ", *COMMANDS], "tr")
GERMAN = KeySet([*"ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÜß", *COMMANDS], "de")


def test_speak_says_the_sentence_and_the_text_is_published_as_the_keys_write_it(writing, context):
    output = writing()
    assert output.keys("H I Speak") == ["Hi"]
    output.close()
    assert [decision.text for decision in context.published[:2]] == ["text:H", "text:HI"]
    assert (output.text, output.path.read_text(), output.display_text) == ("HI\n", "HI\n", "Hi\n")


@pytest.mark.parametrize(
    ("pressed", "said"),
    [
        ("N O Speak Speak Space Speak", ["No"]),
        ("N O Speak G O Speak", ["No", "Go"]),
        ("N O Enter Speak Speak", ["No"]),
        ("N O Speak Enter Speak DeleteWord Backspace Speak", ["No"]),
        ("N O Speak Backspace W Speak", ["No", "Now"]),
        ("N O Speak Private Speak A Speak Private Speak", ["No", "A"]),
    ],
)
def test_speak_says_only_what_has_not_been_said(writing, pressed, said):
    assert writing(completions=False, language_prior=False).keys(pressed) == said


def test_the_next_session_goes_on_with_what_has_not_been_said(writing):
    for pressed, said in [("N O Speak", ["No"]), ("Speak G", []), ("O Speak", ["Go"]), ("Speak", [])]:
        output = writing()
        assert output.keys(pressed) == said
        output.close()
    assert (output.sentence, output.earlier_lines(5), output.earlier_lines(1)) == ("Go", ["No", "Go"], ["Go"])


@pytest.mark.parametrize(
    ("language", "typed", "shown"),
    [
        (
            "en",
            "HELLO. I'M WELL, AND I KNOW! IS IT 3.5 ON MONDAY?",
            "Hello. I'm well, and I know! Is it 3.5 on Monday?",
        ),
        ("en", "MCBRIDE'S HERE\nASK MCBRIDE", "McBride's here\nAsk McBride"),
        ("en", "SEE A.I@MCBRIDE.ORG ON THE 2ND", "See a.i@mcbride.org on the 2nd"),
        ("en", "AT O'NEILL'S BY 2 O'CLOCK WITH D'ARCY'S", "At O'Neill's by 2 o'clock with D'Arcy's"),
        ("fa", "سلام. می‌خواهم", "سلام. می‌خواهم"),
        ("tr", "KIZ İYİ. İYİ. IŞIK", "Kız iyi. İyi. Işık"),
        ("de", "DIE STRAßE", "Die straße"),
    ],
)
def test_sentence_case(language, typed, shown):
    assert sentence_case(typed, language, {"mcbride": "McBride", "d'arcy": "D'Arcy"}) == shown


@pytest.mark.parametrize(
    ("layout", "names", "pressed", "offer"),
    [
        (TURKISH, [], "İ Y", "İyi"),
        (TURKISH, [], "K I", "Kız"),
        (GERMAN, [], "S T R A ß", "Straße"),
        (PERSIAN, ["مصطفى‌زاده"], "م ص ط", "مصطفى‌زاده"),
        (None, ["Dr O’Dowd"], "T O Space O ' D", "O’Dowd"),
        (None, ["Zoë Strauß"], "T O Space S T R A U", "Strauß"),
    ],
)
def test_words_are_offered_whatever_their_letters(writing, keys, layout, names, pressed, offer):
    output = writing(keys=layout or keys)
    output.set_names(names)
    output.keys(pressed)
    assert offer in output.display_offers.values()
    assert all(map((layout or keys).can_type, output.words.values()))


def test_offers_are_shown_as_they_would_stand_in_the_sentence(writing):
    output = writing()
    assert output.display_offers["Word1"] == "The"
    output.keys("I N Space")
    assert output.display_offers["Word1"] == "the"


def test_an_offer_that_was_passed_over_stays_on_its_key(writing):
    output = writing()
    output.set_names(["Siobhan"])
    output.keys("S")
    (key,) = [key for key, word in output.words.items() if word == "SIOBHAN"]
    for letter in "IOBHA":
        output.keys(letter)
        assert output.words[key] == "SIOBHAN"


@pytest.mark.parametrize(
    ("question", "choices"),
    [
        ("Tea or coffee?", {"TEA", "COFFEE"}),
        ("Would you like a bath, or a shower now?", {"BATH", "SHOWER"}),
        ("In or out?", {"IN", "OUT"}),
        ("Tea, juice or milk?", {"TEA", "JUICE", "MILK"}),
    ],
)
def test_what_was_just_said_is_offered_before_the_next_key(writing, question, choices):
    output = writing()
    before = output.words
    output.hear(question)
    assert (output.outdated, output.words, output.heard) == (True, before, question)
    assert not output.predicting()
    assert choices <= set(output.words.values())
    assert not output.outdated


def test_what_was_just_said_is_forgotten_after_the_answer_or_a_while(writing, context):
    output = writing()
    output.hear("Tea or coffee?")
    output.keys("N O Speak")
    assert not output.heard and "TEA" not in output.words.values()
    output.hear("Tea or coffee?")
    context.state.now += 301
    assert not output.predicting()
    assert not output.heard and "TEA" not in output.words.values()


def test_each_language_has_its_own_text(writing, keys, context):
    output = writing()
    output.keys("H I")
    output.change_keys(PERSIAN)
    output.hear("چای یا قهوه؟")
    assert not output.predicting()
    assert {"چای", "قهوه"} <= set(output.words.values())
    assert output.keys("ن ه Speak Private") == ["نه"]
    output.change_keys(keys)
    assert (output.language, output.private, output.text) == ("en", True, "HI")
    assert (context.folder / "typed-fa.txt").read_text("utf-8") == "نه\n"


def test_private_text_is_neither_saved_learnt_nor_published(writing, context):
    output = writing()
    assert output.keys("H I Space Private X Y Z Z Y Speak") == ["Xyzzy"]
    assert (output.private, output.text, output.sentence, output.earlier_lines(9)) == (True, "HI ", "", [])
    output.keys("Private X")
    output.close()
    assert "XYZZY" not in output.words.values()
    assert output.text == output.path.read_text() == "HI X"
    assert [decision.value for decision in context.published] == ["H", "HI", "HI", "on", "off", "HI X"]


def test_the_private_stretches_can_be_found_in_the_decisions(writing, context):
    context.state.now, output = 1, writing(private=True)
    output.predicting()
    for time, key in enumerate(["A", "Private", "B", "Private", "C"], 2):
        output.press(Decision(time, "key", key, 1))
    changes = [(made.time, made.value) for made in context.published if made.kind == "private"]
    assert changes == [(1, "on"), (3, "off"), (5, "on")]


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
    vars(context)["folder"] = context.folder / "new"
    writing().keys("A")
    assert context.folder.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("layout", "word", "code_page", "pressed"),
    [(None, "Xénophane", "cp1252", "X"), (PERSIAN, "ژاکلین", "cp1256", "ژ ا")],
)
def test_a_word_file_in_a_windows_code_page_is_used(writing, context, keys, layout, word, code_page, pressed):
    (context.folder / "words.txt").write_bytes(word.replace("ی", "ي").encode(code_page))
    output = writing(keys=layout or keys)
    output.keys(pressed)
    assert (layout or keys).as_typed(word) in output.words.values()
    (warning,) = context.warnings
    assert "words.txt" in warning
