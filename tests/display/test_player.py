"""The player, with a window on a virtual 60 Hz monitor."""

import math
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, call

import pytest

from bci_rt.display import player, scaling
from bci_rt.display.messages import Blank, Hidden, KeyPressed, Ready, Setup, Show, Started, Timing
from bci_rt.display.player import Inbox, Player
from bci_rt.display.views import View
from bci_rt.display.visibility import Visibility, limit_frame_wait
from tests.systems import pretend

TEXTURE_SECONDS = 0.002


@dataclass(frozen=True)
class Words(View):
    words: tuple[str, ...]


class Rig:
    """Window, scene and clock in one. `frames` holds the time and the words of each flip."""

    renderer, size = "virtual", (160, 90)

    def __init__(self):
        self.now, self.hidden, self.inbox = 0.0, False, Inbox()
        self.frames, self.reports, self.keys = [], [], []
        self._textures, self._drawn, self._time_left, self._script, self._began = set(), [], None, {}, 0.0

    def play(self, steps, script, seconds):
        """`script` says what happens how many seconds after the window is ready."""
        shown = Player(
            self,
            self,
            Setup("", {}, None, False),
            self.inbox,
            self.reports.append,
            lambda: self.now,
            self.sleep,
        )
        self._began, self.frames = self.now, []
        self._script = script | {seconds: lambda: setattr(self.inbox, "closed", True)}
        for step in steps:
            self.inbox.put(step)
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
            if word not in self._textures and (not self._time_left or self._time_left()):
                self._textures.add(word)
                self.now += TEXTURE_SECONDS
            self._drawn += [word] * (not self._time_left)

    @contextmanager
    def preparing(self, time_left):
        self._time_left = time_left
        yield
        self._time_left = None

    def pressed(self):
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


@pytest.mark.parametrize("how", ["escape", "close", "order"])
def test_the_flashing_ends_within_two_frames_and_needs_no_answer_from_the_session(rig, how):
    stop = (lambda: rig.inbox.put(Blank())) if how == "order" else (lambda: rig.keys.append(how))
    late_step = Show(100, Words(("lit",)), 1.0, cut=True)
    rig.play(FLASHING, {0.5: stop, 0.7: lambda: rig.inbox.put(late_step)}, 1.0)
    assert max(time for time, words in rig.frames if words) == pytest.approx(0.5, abs=0.02)
    assert min(time for time, words in rig.frames if not words) < 0.5 + 2.1 / 60
    assert rig.reported(KeyPressed) == [KeyPressed(how)] * (how != "order")


def test_a_hidden_window_stands_still_stays_alive_and_lets_the_session_pause(rig):
    script = {
        0.5: lambda: setattr(rig, "hidden", True),
        2.0: lambda: rig.inbox.put(Show(100, Words(("paused",)), 1.0, cut=True)),
        30.0: lambda: setattr(rig, "hidden", False),
    }
    rig.play(FLASHING, script, 30.5)
    first, last = (rig.reports.index(Hidden(hidden)) for hidden in (True, False))
    meanwhile = rig.reports[first:last]
    assert [report.number for report in meanwhile if isinstance(report, Started)] == [100]
    assert sum(isinstance(report, Timing) for report in meanwhile) >= 25
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0


def test_a_screen_of_new_words_costs_no_frame(rig):
    words = tuple(f"word {number}" for number in range(20))  # textures for 40 ms
    rig.play([Show(0, Words(("old",)), 0.5), Show(1, Words(words), 1.0)], {}, 1.0)
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0
    assert {tuple(drawn) for _, drawn in rig.frames[:-1]} == {("old",), words}


def test_a_step_of_one_frame_leaves_the_session_time_to_send_the_next(rig):
    def sleep(seconds):
        rig.now += seconds
        if len(rig.reported(Started)) == 1 and rig.now > rig.reported(Started)[0].time + 0.002:
            rig.inbox.put(Show(1, Words(("next",)), 1.0))

    rig.sleep = sleep
    rig.play([Show(0, Words(("end",)), 0.0)], {}, 0.5)
    assert [drawn for _, drawn in rig.frames[:2]] == [["end"], ["next"]]
    assert rig.reported(Timing)[-1].timing["late_frames"] == 0


def test_on_macos_a_window_that_gets_no_frames_counts_as_hidden_until_they_come_again():
    handler, clock, visibility = SimpleNamespace(frameLock=None), SimpleNamespace(now=0.0), Visibility()
    backend = SimpleNamespace(refreshEventHandlerMacOS=handler)
    limit_frame_wait(backend, lambda: clock.now)

    def flip(frame_comes):
        began, backend.refreshEventHandlerMacOS.frameLock = clock.now, True
        while backend.refreshEventHandlerMacOS.frameLock:
            clock.now += 1 / 60
            handler.frameLock = not frame_comes
        visibility.flipped(clock.now - began)
        return visibility.hidden

    assert [flip(comes) for comes in (1, 0, 1, 0, 0, 0, 0, 1)] == [0, 0, 0, 0, 0, 1, 1, 0]


def test_psychopy_still_waits_for_the_frame_in_the_way_that_we_limit():
    source = Path(find_spec("psychopy").origin).parent / "visual/backends/pygletbackend.py"
    assert "while self.refreshEventHandlerMacOS.frameLock:" in source.read_text(encoding="utf-8")


@pytest.mark.parametrize("new_windows", [True, False])
def test_windows_is_told_not_to_stretch_the_window(monkeypatch, new_windows):
    windll = Mock()
    if not new_windows:
        del windll.user32.SetProcessDpiAwarenessContext
    pretend(monkeypatch, scaling, "win32")
    monkeypatch.setattr(scaling, "ctypes", Mock(windll=windll, c_void_p=int))
    scaling.use_real_pixels()
    expected = (
        call.user32.SetProcessDpiAwarenessContext(-4)
        if new_windows
        else call.shcore.SetProcessDpiAwareness(2)
    )
    assert windll.mock_calls == [expected]
