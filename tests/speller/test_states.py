"""The online task, given decisions in place of EEG."""

import numpy as np
import pytest

from bci_rt.core.commands import Heard, Wake
from bci_rt.core.events import Decision
from bci_rt.core.markers import End, Flash
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.decoder import Model
from bci_rt.framework.task import Context, SessionState
from bci_rt.speller import wording
from bci_rt.speller.markers import Attempt, Confidence, Occasion, Prior, Screen, Stage, Typed
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.calibration import CalibrationTask
from bci_rt.speller.tasks.spelling import SpellingTask

PLAIN = {"language_prior": False, "completions": False, "max_seconds": 4, "sequences": 1}


class Session:
    def __init__(self, folder, model=None, **settings):
        self.calls, self.began = [], 0.0
        self.context = Context(
            np.random.default_rng(0),
            folder,
            state=SessionState(model=model),
            publish=lambda made: self.calls.append(made.time) if made.kind == "call" else None,
        )
        self.task = SpellingTask(SpellerSettings(**PLAIN | settings), self.context)

    def attempt(self, key="", confidence=1.0, activations=0):
        """One trial, whose decision comes when the flashing ends. Gives its steps."""
        steps, context = [], self.context
        for step in self.task.trial():
            steps.append(step)
            context.state.now += step.seconds
            for event in step.markers:
                self.task.shown(event.at(context.state.now))
                if isinstance(event, End):
                    context.decisions.append(Decision(context.state.now, "key", key, confidence))
                if isinstance(event, Flash) and activations and context.state.now > self.began + 3.5:
                    activations -= 1
                    context.decisions.append(Decision(context.state.now, "activation", "move", 1))
        self.began = context.state.now
        return steps

    def choose(self, *labels):
        """Open the menu, and choose these in turn."""
        self.attempt("Menu")
        for label in labels:
            self.attempt({shown: key for key, shown in self.task.menu.labels.items()}[label])


@pytest.fixture
def session(tmp_path):
    made = []
    yield lambda **settings: made.append(Session(tmp_path, **settings)) or made[-1]
    for each in made:
        each.task.close()


def events(steps, kind):
    return [event for step in steps for event in step.markers if isinstance(event, kind)]


def flashed(steps):
    return {key for flash in events(steps, Flash) for key in flash.keys}


@pytest.mark.parametrize("has_switch", [False, True])
@pytest.mark.parametrize("stopping", ["dynamic", "fixed"])
@pytest.mark.parametrize("layout", ["everyday", {"rows": ["A B", "C D"]}])
def test_asleep_the_keys_that_wake_and_call_always_flash(session, has_switch, stopping, layout):
    one = session(stopping=stopping, layout=layout)
    one.context.state.has_activations = has_switch
    one.attempt("Sleep")
    assert flashed(one.attempt()) == {"Sleep", "Call"}
    assert one.task.status().asleep
    one.attempt("Sleep")
    assert not one.task.asleep


@pytest.mark.parametrize("before", ["A", "Sleep"])
def test_one_selection_calls_for_help_and_leaves_it_awake(session, before):
    one = session()
    one.attempt(before)
    one.attempt("Call")
    assert len(one.calls) == 1
    assert not one.task.asleep
    assert one.task.summary()["text"] == before.removeprefix("Sleep")


def test_in_mid_sentence_it_takes_two_activations_to_sleep(session):
    one = session()
    one.attempt("H")
    steps = one.attempt(activations=1)
    assert not one.task.asleep
    assert steps[-1].view.status == wording.SWITCH_AGAIN
    one.context.state.now += 10
    one.attempt(activations=1)
    assert not one.task.asleep
    one.attempt(activations=1)
    assert one.task.asleep


def test_the_operator_wakes_it(session):
    one = session()
    one.attempt("Sleep")
    one.task.obey(Wake())
    one.attempt()
    assert not one.task.asleep


@pytest.mark.parametrize(("trying", "sleeps"), [(0.6, False), (0.05, False), (1e-5, True)])
def test_it_sleeps_only_on_someone_who_is_not_trying(session, trying, sleeps):
    one = session(sleep_seconds=8)
    for _ in range(3):
        one.attempt(confidence=trying)
    assert one.task.asleep == sleeps
    assert ("seems to be trying" in one.task.status().trouble) == (trying > 0.5)


def test_undecided_attempts_count_against_the_accuracy_and_are_shown(session):
    one = session(text="AB")
    trials = [one.attempt(key) for key in ("", "", "A", "B")]
    result = one.task.summary()
    assert (result["accuracy"], result["undecided"], result["selections"]) == (0.5, 2, 2)
    assert "2 attempts chose no key" in result["summary"]
    assert trials[1][0].view.status == wording.NOTHING
    occasions = [events(steps, Attempt)[0].occasion for steps in trials]
    assert occasions == [Occasion.FIRST, Occasion.AGAIN, Occasion.AGAIN, Occasion.NEXT]


def test_a_phrase_is_spoken_at_once_and_failures_are_shown(session):
    one = session()
    one.attempt("Phrase1")
    voice = one.task.speaker.voice
    assert (voice.spoken, one.task.output.text) == (["Yes."], "")
    voice.failed = True
    assert one.attempt()[-1].view.status == wording.SPEECH_FAILED


def test_private_text_is_on_the_participants_screen_alone(session, tmp_path):
    one = session()
    trials = [one.attempt(key) for key in ("A", "Private", "4", "7", "")]
    assert (trials[-1][-1].view.typed, trials[-1][-1].view.status) == ("47", wording.PRIVATE)
    one.task.close()
    elsewhere = [one.task.status().text, one.task.summary()["text"], *one.task.farewell()]
    elsewhere += [(tmp_path / "typed-en.txt").read_text(), events(trials[-1], Typed)[0].line]
    assert elsewhere == ["A", "A", "A", "A", ""]


def test_the_text_is_in_sentence_case_and_the_operators_line_is_listened_to(session):
    one = session(completions=True)
    trials = [one.attempt(key) for key in ("H", "I", "")]
    assert trials[-1][-1].view.typed == "Hi"
    assert one.task.status().listens


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"few_choices": True},
        {"stopping": "fixed", "flashing": "rowcolumn"},
        {"layout": {"rows": ["A B", "C Call"]}},
    ],
)
def test_every_page_flashes_call_and_a_way_back_and_needs_more_confidence(session, settings):
    one = session(**settings | {"max_seconds": 8})
    for path in ([], ["Pain"], ["Suction"]):
        one.task.menu.leave()
        one.choose(*path)
        steps = one.attempt("Call")
        assert flashed(steps) == set(events(steps, Prior)[0].probabilities) >= {"Item1", "Back", "Call"}
        assert events(steps, Confidence) == [Confidence(0.99)]
        assert all(len(flash.keys) == 1 for flash in events(steps, Flash))
    assert len(one.calls) == 3
    one.attempt("Back")
    one.attempt("Back")
    assert not one.attempt()[-1].view.menu


def test_looking_away_closes_the_menu_and_copy_spelling_has_none(session):
    one = session(sleep_seconds=8)
    one.choose("Pain")
    while not one.task.asleep:
        one.attempt(confidence=0)
    assert not one.task.menu.is_open
    copying = session(text="AB", stopping="fixed")
    copying.attempt("Menu")
    assert not copying.task.menu.is_open


def test_the_participants_settings_change_the_pause_and_travel_as_a_marker(session):
    one = session()
    assert not events(one.attempt("A"), Confidence)
    one.choose("Settings", "Pause between keys", "Very long")
    one.choose("Settings", "Faster or surer", "Faster")
    for later in (one, session()):
        steps = later.attempt("A")
        assert (steps[0].seconds + steps[1].seconds, events(steps, Confidence)) == (5, [Confidence(0.85)])
    assert not events(session(extra_keys=["Call"]).attempt("A"), Confidence)  # nothing could undo it


def test_a_layout_of_ones_own_comes_back_after_a_change_of_language(session):
    one = session(layout={"rows": ["A Menu", "B Call"]}, extra_keys=[])
    one.choose("Settings", "Language", "فارسی")
    steps = one.attempt()
    assert (steps[-1].view.language, one.task.translate(wording.SPELLER)) == ("fa", "هجی‌کننده")
    assert {"آ", "Menu", "Call"} <= set(events(steps, Prior)[0].probabilities)
    one.choose("تنظیمات", "زبان / Language", "English")
    assert flashed(one.attempt()) == {"A", "B", "Menu", "Call", "Sleep"}


def test_in_private_no_marker_tells_of_a_key_or_a_label(session):
    one = session(private=True)
    one.choose("Pain")
    assert events(one.attempt("Item1"), Screen) == [Screen(Screen.HIDDEN, {})]
    assert one.task.speaker.voice.spoken == ["I am in pain."]
    assert one.task.status().text == ""


def test_what_was_just_said_is_shown_and_changes_the_offers_at_once(session):
    one, steps = session(completions=True, max_seconds=40), []
    for step in one.task.trial():
        steps.append(step)
        one.context.state.now += step.seconds
        if len(steps) == 10:
            one.task.obey(Heard("Tea or coffee?"))
        if End() in step.markers:
            one.context.decisions.append(Decision(one.context.state.now, "key", "", 0))
    assert len(steps) < 15 and one.task.summary()["undecided"] == 0
    view = one.attempt("Phrase1")[0].view
    assert view.heard == "Just said: Tea or coffee?"
    assert {"Tea", "Coffee"} <= set(view.offers.values())
    view = one.attempt("A")[0].view
    assert (view.heard, view.prompt) == ("", "You said: Yes.")


def test_a_session_goes_on_asleep_and_in_private_where_the_last_one_was(session):
    one = session()
    one.task.announce("Paused.")
    for key in ("Private", "Sleep"):
        one.attempt(key)
    one.task.announce("Get ready.")
    assert one.task.speaker.voice.prompted == "Paused."
    again = session(**one.task.status().resume_with)
    assert flashed(again.attempt()) == {"Sleep", "Call"} and again.task.output.private
    assert not session(asleep=True, layout="published", switch=False, sleep_seconds=0).task.asleep


def test_with_no_calibration_it_says_how_far_it_is_and_never_sleeps_while_it_searches(session):
    one = session(model=Model(["Cz"], 250, {}, {}), asleep=True, sleep_seconds=4, max_seconds=20)
    one.context.state.evidence = {"E": 1.0}
    steps = one.attempt(confidence=0, activations=2)
    assert (steps[-1].view.status, one.task.asleep) == (wording.SEARCHING, False)
    counts = [sum(key in flash.keys for flash in events(steps, Flash)) for key in "EQZ"]
    assert max(counts) < 25 and min(counts) > 5
    for stage, notice, obstacle in [
        (Stage.NOTHING_FOUND, wording.NOTHING_FOUND, Obstacle.NO_RESPONSE),
        (Stage.READY, "", None),
        (Stage.LEARNING, wording.STILL_LEARNING, None),
    ]:
        one.context.decisions.append(Decision(0, "learning", stage, 1))
        assert (one.attempt("A")[-1].view.status, one.task.status().obstacle) == (notice, obstacle)
    one.context.state.model = Model(["Cz"], 250, {}, {"weights": np.ones(1)})
    assert one.attempt("A")[-1].view.status == ""


@pytest.mark.parametrize(("layout", "word"), [("everyday", "AB"), ("persian", "با")])
@pytest.mark.parametrize("task", [CalibrationTask, SpellingTask])
def test_the_instructions_mention_the_faces_and_the_time_in_the_participants_language(
    tmp_path, layout, word, task
):
    settings = SpellerSettings(**PLAIN, layout=layout, calibration_words=[word] * 9, text=word * 20)
    made = task(settings, Context(np.random.default_rng(0), tmp_path))
    made.close()
    lines = [made.translate(line) for line in made.instructions]
    assert wording.COUNT_FACES in made.instructions
    assert any(minutes in lines[-1] for minutes in ("minutes", "دقیقه"))
    assert all(line.isascii() == (layout == "everyday") for line in lines)


def test_everything_that_the_participant_reads_is_translated():
    english = {text for name, text in vars(wording).items() if name.isupper() and isinstance(text, str)}
    assert english | set(wording.KEY_LABELS.values()) == set(wording.TRANSLATIONS["fa"])


@pytest.mark.parametrize("change", [{"stimulus": "flash"}, {"gap_seconds": 0.1}, {"few_choices": True}])
def test_what_shapes_the_response_is_a_condition_of_the_calibration(change):
    assert SpellerSettings(**change).conditions() != SpellerSettings().conditions()
    assert SpellerSettings(layout="persian", text="").conditions() == SpellerSettings().conditions()
