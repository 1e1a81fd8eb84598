"""The player, with a window on a virtual 60 Hz monitor."""

import math
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from unittest.mock import Mock

import pytest

from bci_rt.core.commands import AnswerCall
from bci_rt.display import player
from bci_rt.display.controls import CALLING, Key
from bci_rt.display.messages import (
    Banner,
    Blank,
    Closed,
    Commanded,
    Hidden,
    Open,
    Ready,
    Show,
    Started,
    Timing,
)
from bci_rt.display.player import Orders, Player
from bci_rt.display.views import View
from bci_rt.display.visibility import Visibility

TEXTURE_SECONDS = 0.002


@dataclass(frozen=True)
class Words(View):
    words: tuple[str, ...]


class Rig:
    """Window, scene and clock in one. `frames` holds the time and the words of each flip."""

    renderer, size = "virtual", (160, 90)

    def __init__(self):
        self.now, self.visibility, self.orders = 0.0, Visibility(), Orders()
        self.frames, self.reports, self.keys = [], [], []
        self.box = self.clear = self.show_pointer = self.watch_covering = lambda *arguments: None
        self._textures, self._drawn, self._time_left, self._script, self._began = set(), [], None, {}, 0.0

    def play(self, steps, script, seconds, **settings):
        """`script` says what happens how many seconds after the window is ready."""
        shown = Player(
            self,
            self,
            Open("", settings, None, False),
            self.orders,
            self.reports.append,
            lambda: self.now,
            self.sleep,
        )
        self._began, self.frames = self.now, []
        self._script = script | {seconds: lambda: setattr(self.orders, "closed", True)}
        for step in steps:
            self.orders.put(step)
        shown.play()

    def reported(self, kind):
        return [report for report in self.reports if isinstance(report, kind)]

    def sleep(self, seconds):
        self.now += seconds

    def flip(self):
        self.now = math.floor(self.now * 60 + 1 + 1e-6) / 60
        self.frames.append((self.now - self._began, self._drawn))
        self._drawn = []
        for due in [due for due in self._script if self.now >= self._began + due]:
            self._script.pop(due)()

    def draw(self, canvas, view, evidence):
        for word in view.words:
            self.text(word)

    def text(self, word, *place):
        if word not in self._textures and (not self._time_left or self._time_left()):
            self._textures.add(word)
            self.now += TEXTURE_SECONDS
        if not self._time_left:
            self._drawn.append(word)

    @contextmanager
    def preparing(self, time_left):
        self._time_left = time_left
        yield
        self._time_left = None

    def shrunk(self, share):
        return nullcontext()

    def hidden(self):
        return self.visibility.hidden(self.now)

    def inputs(self):
        keys, self.keys = self.keys, []
        return keys

    def rehearsal(self):
        return []

    def shows_frames(self):
        return True

    def declared_refresh(self):
        return 60.0


@pytest.fixture
def rig(monkeypatch):
    monkeypatch.setattr(player, "Beeper", Mock())
    return Rig()


FLASHING = [Show(number, Words(("lit" if number % 2 else "dark",)), 0.0625) for number in range(100)]


def test_each_step_lasts_whole_frames(rig):
    rig.play(FLASHING, {}, 0.97)
    times = [report.time for report in rig.reported(Started)]
    assert times == pytest.approx([times[0] + number * 4 / 60 for number in range(15)])
    assert rig.reported(Ready)[0].timing["synced"]


@pytest.mark.parametrize("how", [Key.ESCAPE, Key.CLOSE, "order"])
def test_the_flashing_ends_within_two_frames_and_needs_no_answer_from_the_session(rig, how):
    stop = (lambda: rig.orders.put(Blank())) if how == "order" else (lambda: rig.keys.append(how))
    late_step = Show(100, Words(("lit",)), 1.0, cut=True)
    rig.play(FLASHING, {0.5: stop, 0.7: lambda: rig.orders.put(late_step)}, 1.0)
    assert max(time for time, words in rig.frames if words) == pytest.approx(0.5, abs=0.02)
    assert min(time for time, words in rig.frames if not words) < 0.5 + 2.1 / 60
    assert bool(rig.reported(Closed)) == (how != "order")


def test_a_hidden_window_stands_still_stays_alive_and_lets_the_session_pause(rig):
    script = {
        0.5: lambda: setattr(rig.visibility, "covered", True),
        2.0: lambda: rig.orders.put(Show(100, Words(("paused",)), 1.0, cut=True)),
        30.0: lambda: setattr(rig.visibility, "covered", False),
    }
    rig.play(FLASHING, script, 30.5)
    first, last = (rig.reports.index(Hidden(hidden)) for hidden in (True, False))
    meanwhile = rig.reports[first:last]
    assert [report.number for report in meanwhile if isinstance(report, Started)] == [100]
    assert sum(isinstance(report, Timing) for report in meanwhile) >= 25
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0


@pytest.mark.parametrize("press_key", [None, "Space"])
def test_the_program_that_a_switch_steers_may_cover_the_window(rig, press_key):
    rig.watch_covering = lambda failed: setattr(rig.visibility, "covered", True)
    rig.play(FLASHING, {}, 0.5, press_key=press_key)
    assert rig.reported(Hidden) == ([] if press_key else [Hidden(True)])


def test_a_screen_of_new_words_costs_no_frame(rig):
    words = tuple(f"word {number}" for number in range(20))  # textures for 40 ms
    rig.play([Show(0, Words(("old",)), 0.5), Show(1, Words(words), 1.0)], {}, 1.0)
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0
    assert {tuple(drawn) for _, drawn in rig.frames[:-1]} == {("old",), words}


def test_a_step_of_one_frame_leaves_the_session_time_to_send_the_next(rig):
    def sleep(seconds):
        rig.now += seconds
        if len(rig.reported(Started)) == 1 and rig.now > rig.reported(Started)[0].time + 0.002:
            rig.orders.put(Show(1, Words(("next",)), 1.0))

    rig.sleep = sleep
    rig.play([Show(0, Words(("end",)), 0.0)], {}, 0.5)
    assert [drawn for _, drawn in rig.frames[:2]] == [["end"], ["next"]]
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0


def test_a_call_appears_whole_over_the_flashing_stays_steady_and_costs_no_frame(rig):
    call = Banner(calling=True, advice="The cap is off.", sounding=True, sound_failed=True, listens=True)
    rig.play(FLASHING, {0.5: lambda: rig.orders.put(call), 1.5: lambda: rig.keys.append(Key.SPACE)}, 2.0)
    panels = [tuple(drawn[1:]) for time, drawn in rig.frames[:-1] if time > 0.7]
    assert len(set(panels)) == 1 and {CALLING, call.advice} < set(panels[0])
    assert {drawn[0] for _, drawn in rig.frames[:-1]} == {"lit", "dark"}
    assert rig.reported(Commanded) == [Commanded(AnswerCall())]
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0


@pytest.mark.parametrize("seconds", [3, 17, 60])
def test_after_a_freeze_the_session_can_pause_before_any_stale_flash_is_shown(rig, seconds):
    cut = Show(100, Words(("paused",)), 1.0, cut=True)
    script = {0.5: lambda: rig.sleep(seconds), seconds + 1: lambda: rig.orders.put(cut)}
    rig.play(FLASHING, script, seconds + 3)
    after = rig.reports[rig.reports.index(Hidden(True)) :]
    assert [report.number for report in after if isinstance(report, Started)] == [100]
    assert rig.reported(Hidden) == [Hidden(True), Hidden(False)]
    assert rig.frames[-2][1] == ["paused"]
