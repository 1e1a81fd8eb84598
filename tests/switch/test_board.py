import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.communication.menu import MenuItem
from bci_rt.communication.phrases import PhraseBook, write_phrase_book
from bci_rt.core.commands import Heard, Wake
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.reports.report import write_report
from bci_rt.switch import wording
from bci_rt.switch.board import items
from bci_rt.switch.board.goal import Goal
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.board.reliability import FalseRate, Reliability
from bci_rt.switch.board.scan import Item, Scan
from bci_rt.switch.board.scene import _lay_out
from bci_rt.switch.settings import SwitchSettings
from scripts.benchmarks import switch_board
from scripts.benchmarks.switch_simulation import WEAK_SWITCH, BoardSession, RowColumnScanner, SimulatedSwitch
from tests.lamp import Lamp
from tests.switch.test_task import Drawing

PERFECT = Reliability(1.0, 0.0, 2.5, 0.01, 3.0)
TRUSTED = Reliability(0.85, 0.3, 2.5, 0.35, 3.0)
NO_WORD_LIST = {"language_prior": False, "completions": False}


@pytest.fixture
def board(tmp_path):
    sessions = []

    def start(wish="", assumed=TRUSTED, **settings):
        sessions.append(BoardSession(tmp_path, 0, wish, PERFECT, assumed, **settings))
        return sessions[-1]

    yield start
    for session in sessions:
        session.task.close()


def three_offers(switch=WEAK_SWITCH):
    scan = Scan({key: Item(0.3, 0.8) for key in "ABC"}, switch, FalseRate(switch.false_per_minute), 0)
    for n, key in enumerate("ABC"):
        scan.offered(key, 1.3 * n)
    return scan


@pytest.mark.parametrize(("delay", "meant"), [(2.8, "A"), (1.5, "B"), (0.3, "C")])
def test_an_activation_counts_for_what_was_offered_one_delay_earlier(delay, meant):
    scan = three_offers(replace(WEAK_SWITCH, delay=delay))
    scan.update([2.8], 2.8)
    assert scan.selection().key == meant


def test_silence_counts_against_an_item_by_the_hit_rate_but_not_while_the_switch_is_refractory():
    scan = three_offers()
    scan.update([], 20)
    assert scan.posterior()["A"] == pytest.approx(0.3 * 0.4 / (0.9 * 0.4 + 0.1), abs=0.001)
    deaf = three_offers(replace(WEAK_SWITCH, refractory=30))
    deaf.update([-5], 20)
    assert deaf.posterior()["A"] == pytest.approx(0.3)


def test_an_activation_of_a_switch_that_often_fires_falsely_counts_for_less():
    scan = three_offers(replace(WEAK_SWITCH, false_per_minute=20))
    scan.update([2.5], 3)
    assert scan.selection() is None


def test_the_switch_is_as_its_calibration_measured():
    figures = {"hits": 5, "intents": 8, "false_activations": 2, "idle_minutes": 5}
    verdict = Verdict(True, "", figures | {"latencies": [1, 2, 3, None, None, 1, 3, None]})
    measured = Reliability.measured(Model([], 1, {}, {}, verdict), SwitchSettings(refractory=2))
    assert measured == Reliability(0.6, 0.5, 2, pytest.approx(0.894, abs=0.001), 2)


def test_the_main_menu_is_offered_in_order_by_voice(board):
    session, heard = board(phrases=["Tea, please."], **NO_WORD_LIST), {}
    session.run(19, lambda _: heard.update({session.task.speaker.voice.prompted: None}))
    assert list(heard) == ["", "Yes", "No", "Call", "Tea, please.", "Menu", "Spell", "Sleep"]


@pytest.mark.parametrize("mode", [Mode.HOME, Mode.LETTERS, Mode.ASLEEP])
def test_one_activation_never_speaks_or_calls_however_the_switch_is_trusted(board, mode):
    for time in np.arange(2, 45 if mode is Mode.LETTERS else 16, 1.3):
        session = board(assumed=replace(TRUSTED, false_per_minute=1e-6), **NO_WORD_LIST)
        session.task.mode, session.task.speaker.output.composer.text = mode, "NO "
        session.switch.fire(time)
        session.run(time + 12)
        assert not (session.spoken or session.calls)


def test_it_sleeps_when_unused_and_the_switch_wakes_it(board):
    session = board(sleep_after=30, **NO_WORD_LIST)
    session.run(90)
    assert session.task.status().asleep
    session.user.goal = Goal("No")
    session.run(90)
    assert session.spoken == ["My answer is no."]


def test_the_switch_puts_it_to_sleep_and_the_operator_can_wake_it(board):
    session = board(**NO_WORD_LIST)
    session.answers = lambda marker: marker.text.startswith("offer:Sleep")
    session.run(40)
    assert session.task.mode is Mode.ASLEEP
    session.run(3, lambda _: session.task.obey(Wake()))
    assert session.task.mode is Mode.HOME


@pytest.mark.parametrize("mode", [Mode.HOME, Mode.LETTERS, Mode.WAKING])
def test_help_can_be_called_from_everywhere(board, mode):
    session = board(**NO_WORD_LIST)
    session.task.mode, session.answers = mode, lambda marker: marker.text.startswith("offer:Call")
    session.run(70, lambda _: session.calls)
    assert (len(session.calls), session.spoken, session.task.mode) == (1, [], Mode.HOME)


def test_there_are_two_ways_back_from_the_letters_and_the_line_is_kept(board):
    for presses, seconds in (("offer:Back ", 90), ("nothing", 200)):
        session = board(**NO_WORD_LIST)
        session.task.mode, session.task.speaker.output.composer.text = Mode.LETTERS, "HI"
        session.answers = lambda marker, presses=presses: marker.text.startswith(presses)
        session.run(seconds, lambda session: session.task.mode is Mode.HOME)
        assert (session.task.mode, session.task.summary()["text"]) == (Mode.HOME, "Hi")


def test_a_sentence_is_spelled_corrected_and_spoken(board):
    session = board(text="I want tea")
    session.task.speaker.output.composer.text = "IQ"
    session.run(900)
    assert [sentence.strip() for sentence in session.spoken] == ["I want tea"]
    assert (session.task.summary()["text"], session.task.summary()["accuracy"]) == ("I want tea", 1)


def test_persian_and_the_participants_own_phrases(board, tmp_path):
    write_phrase_book(tmp_path, PhraseBook(phrases={"fa": ["چای می‌خواهم."]}))
    for text, said in (("چای می‌خواهم", "چای می‌خواهم."), ("بله", "پاسخ من بله است."), ("آب", "آب")):
        session = board(text=text, language="fa", **NO_WORD_LIST)
        session.run(900)
        assert session.spoken == [said]


def test_private_text_is_in_no_result_or_status(board):
    session = board(private=True, **NO_WORD_LIST)
    session.task.mode, session.task.speaker.output.composer.text = Mode.LETTERS, "PIN"
    seen = []
    session.answers = lambda marker: seen.append(marker.text) or marker.text.startswith("offer:Speak")
    session.run(300, lambda _: session.spoken)
    assert session.spoken == ["Pin"]
    assert "PIN" not in str([session.task.summary(), session.task.status(), seen]).upper()


def views(session, seconds):
    """What the board shows next, with the clock held at `seconds` from now."""
    session.context.state.now = session.now + seconds
    return [step.view for step, _ in zip(session.task.trial(), range(2), strict=False)]


def test_silence_does_not_count_against_an_item_while_the_switch_is_blocked():
    scan = three_offers()
    scan.update([], 20, blocked=True)
    assert scan.posterior()["A"] == pytest.approx(0.3, abs=0.001)


def test_a_switch_that_fires_far_more_than_in_its_calibration_says_nothing_and_is_reported(tmp_path):
    stormy, obstacles = replace(WEAK_SWITCH, false_per_minute=8), set()
    for seed in range(2):
        session = BoardSession(tmp_path, seed, "", stormy, TRUSTED, asleep=True, **NO_WORD_LIST)
        session.run(600, lambda each: obstacles.add(each.task.status().obstacle))
        assert (session.spoken, session.calls) == ([], [])
        session.task.close()
    assert obstacles == {None, Obstacle.UNUSABLE}


def test_activations_that_fit_no_offer_weaken_those_that_do():
    def belief(earlier):
        false_rate = FalseRate(0.5)
        for _ in range(6):
            false_rate.listen(10)
            if earlier:
                false_rate.fired({})
        scan = Scan({"A": Item(0.1, 0.99, 2)}, WEAK_SWITCH, false_rate, 0)
        for time in (0, 5):
            scan.offered("A", time)
            scan.update([time + 2.5], time + 4.9)
        return false_rate.per_minute, scan.selection()

    assert belief(earlier=False)[1].key == "A"
    assert belief(earlier=True) == (pytest.approx(8, abs=3), None)


def test_the_fault_ends_with_the_false_activations_and_a_busy_user_causes_none(board):
    session = board(**NO_WORD_LIST)
    for time in np.arange(2, 100, 7):
        session.switch.fire(time)
    session.run(105)
    assert session.task.status().obstacle is Obstacle.UNUSABLE
    session.run(180)
    assert session.task.status().obstacle is None
    busy = board(script=["Yes", "No"] * 15, **NO_WORD_LIST)
    busy.run(300, lambda each: each.task.status().obstacle)
    assert (len(busy.spoken) > 20, busy.task.status().obstacle) == (True, None)


@pytest.mark.parametrize("asleep", [False, True])
def test_by_ear_it_stops_while_speech_fails_and_tries_again(board, asleep):
    session = board("Yes", asleep=asleep, **NO_WORD_LIST)
    voice = session.task.speaker.voice
    session.run(0.5)
    voice.failed = True
    session.run(60)
    assert (session.spoken, voice.prompted) == ([], wording.SOUND_IS_BACK)
    assert session.task.status().obstacle is Obstacle.SPEECH
    voice.failed = False
    session.run(60)
    assert (session.spoken, session.task.status().obstacle) == ([wording.ANSWER_YES], None)


def test_the_demo_and_a_board_that_is_read_go_on_without_sound(board, tmp_path):
    demo = load_protocol("switch-board-persian", tmp_path, demo=True).settings
    for settings in ({"needs_speech": demo.needs_speech}, {"by_voice": False}):
        session = board("Yes", **settings, **NO_WORD_LIST)
        session.task.speaker.voice.failed = True
        session.run(30)
        assert (session.spoken, session.task.status().obstacle) == ([wording.ANSWER_YES], None)


def test_announcements_are_spoken_only_by_ear(board):
    for by_voice, heard in ((True, "Paused."), (False, "")):
        task = board(by_voice=by_voice, **NO_WORD_LIST).task
        task.announce("Paused.")
        assert task.speaker.voice.prompted == heard


def test_an_answer_gives_way_to_its_age_and_ends_the_question(board):
    session = board("No", **NO_WORD_LIST)
    session.task.obey(Heard("Any pain?"))
    assert views(session, 0)[0].heading == "Just said to you: Any pain?"
    session.run(60, lambda _: session.spoken)
    shown = [
        (view.line, view.earlier, view.heading) for age in (1, 200, 4000) for view in views(session, age)[:1]
    ]
    assert shown == [("No", "", ""), ("", "Said 3 min ago: No", ""), ("", "", "")]


def test_it_can_begin_asleep_and_dark_and_says_how_to_resume(board):
    session = board(asleep=True, **NO_WORD_LIST)
    assert session.task.status().resume_with == {"asleep": True, "private": False}
    for mode in (Mode.ASLEEP, Mode.WAKING):
        session.task.mode = mode
        assert Drawing(SwitchSettings(), views(session, 0)[-1]).colours == [(0, 0, 0)]


def test_a_script_reaches_letters_completions_phrases_and_the_call_and_can_look_away(board):
    session = board(script=["T", "H", "the", "Speak", "I am thirsty", "away:300", "Call"])
    slept = []
    session.run(900, lambda _: slept.append(session.task.status().asleep) or session.calls)
    assert (session.spoken, len(session.calls), any(slept)) == (["The", "I am thirsty."], 1, True)


def test_the_menu_speaks_saves_repeats_and_changes_the_language(board, tmp_path):
    write_phrase_book(tmp_path, PhraseBook(topics={"en": {"Garden": ["Open the door."]}}))
    script = ["Menu", "Garden", "Open the door", "H", "I", "Speak", "Menu", "Save this sentence"]
    script += ["Menu", "My sentences", "Hi", "Menu", "Say again", "Back", "Call"]
    script += ["Menu", "Settings", "Language", "فارسی", "Yes"]
    session = board(script=script, **NO_WORD_LIST)
    session.run(1500, lambda _: len(session.spoken) == 4)
    assert (session.spoken, len(session.calls)) == (["Open the door.", "Hi", "Hi", "پاسخ من بله است."], 1)
    assert board(**NO_WORD_LIST).task.language == "fa"


def test_an_action_is_confirmed_and_its_outcome_is_spoken(board, tmp_path):
    with Lamp() as lamp:
        lamp.name_in(tmp_path)
        session, heard = board(script=["Menu", "Actions", "Lamp", "Yes, do it"], **NO_WORD_LIST), set()
        session.run(200, lambda _: heard.add(session.task.speaker.voice.prompted))
    assert (len(lamp.requests), "Lamp: done." in heard) == (1, True)


def test_a_practice_that_cannot_be_spelled_is_refused(board):
    with pytest.raises(BciError, match="no key for 4"):
        board(text="Room 4", **NO_WORD_LIST)


def test_the_priors_of_each_mode_leave_room_for_wanting_nothing(board):
    letters = items.letters(board(**NO_WORD_LIST).task.speaker, "HI ", 0.2)
    for offers in (
        items.waking(0.3),
        items.home(["Phrase1"]),
        items.menu_page({"Item1": MenuItem("A")}),
        letters,
    ):
        assert 0.05 < sum(item.prior for item in offers.values()) < 0.995


def test_the_longest_menus_fit_the_screen():
    for labels in (
        ["A rather long phrase, which somebody has stored"] * items.MENU_ROOM + ["Call for help"],
        ["W"] * 45,
    ):
        for left, top, across in _lay_out(tuple(labels), True):
            assert 0 < left < left + across < 1600
            assert top < 828


@pytest.mark.parametrize(
    ("questions", "hours"), [(20, 1), pytest.param(100, 10, marks=pytest.mark.exhaustive)]
)
def test_with_a_weak_switch_answers_are_right_and_idle_hours_quiet(tmp_path, questions, hours):
    answers = switch_board.answers(tmp_path, questions)
    assert answers["right"] >= 0.95
    assert answers["median_seconds"] <= 40
    assert switch_board.quiet_hours(tmp_path, hours) == hours


def test_the_baseline_takes_the_time_that_its_rules_give():
    switch = SimulatedSwitch(PERFECT, np.random.default_rng(0))
    rate = RowColumnScanner("EAT", 2.0, 2, 2, 3).characters_per_minute("E" * 10, switch, 600)
    assert rate == pytest.approx(60 / (2 * (2.5 + 0.52)), rel=0.01)


def test_noise_that_keeps_the_switch_blocked_is_an_obstacle_and_says_nothing(calibrated):
    lab, seen = calibrated("switch"), set()
    lab.person, lab.faults = replace(lab.person, text=""), ["muscle=15@8"]
    lab.on_tick = lambda session, device: seen.update(session.obstacles())
    assert lab.run("switch-board", seconds=45, **NO_WORD_LIST)["text"] == ""
    assert Obstacle.UNUSABLE in seen


def test_the_simulated_participant_says_a_phrase_with_a_switch_calibration(calibrated, tmp_path):
    result = calibrated("switch").run("switch-board", demo=True, seconds=120)
    assert (result["text"], result["accuracy"], result["ended"]) == ("Thank you.", 1, "finished")
    page = write_report(Path(result["recording"]), Options(tmp_path)).read_text(encoding="utf-8")
    assert "Main menu Thank you." in " ".join(re.sub("<[^>]*>", " ", page).split())
    assert "Not shown" not in page
