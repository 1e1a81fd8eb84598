"""Shows the session's steps in the window, frame by frame."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from bci_rt.display.beep import Beeper
from bci_rt.display.frames import Pacer, whole_frames
from bci_rt.display.messages import (
    Blank,
    Evidence,
    Hidden,
    KeyPressed,
    Open,
    Order,
    Ready,
    Report,
    Show,
    Started,
    Timing,
    Warned,
)
from bci_rt.display.notice import draw_notice
from bci_rt.display.scene import Scene
from bci_rt.display.screenshots import Screenshots
from bci_rt.display.views import Notice, View

if TYPE_CHECKING:
    from bci_rt.display.window import Window

_IDLE_SECONDS = 0.05
"""The time between frames that nobody can see, or that are blank."""
_WAITING_SHARE = 0.4
"""The share of a frame for which drawing waits for a step that is due."""
_PREPARING_SHARE = 0.15
"""After this share of a frame, the making of textures for coming steps goes on in the next frame."""


class Orders:
    """The session's orders. One thread puts them, and the player takes them."""

    def __init__(self) -> None:
        self.steps: deque[Show] = deque()
        self.evidence: dict[str, float] = {}
        self.blank = False
        self.closed = False

    def put(self, order: Order) -> None:
        match order:
            case Show():
                self.steps.append(order)
            case Evidence(values):
                self.evidence = values
            case Blank():
                self.blank = True


Inbox = Orders


class Player:
    """Shows each step for whole frames, and reports when it appeared by `clock`.

    Escape and the window's close button blank the window for good, without waiting for the session.
    """

    def __init__(
        self,
        window: Window,
        scene: Scene[View],
        setup: Open,
        inbox: Orders,
        send: Callable[[Report], None],
        clock: Callable[[], float],
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._window, self._scene, self._inbox = window, scene, inbox
        self._send, self._clock, self._sleep = send, clock, sleep
        self._beeper = Beeper(lambda message: send(Warned(message)))
        self._shots = Screenshots(Path(setup.screenshots), setup.every_step) if setup.screenshots else None
        self._waiting: deque[Show] = deque()
        self._unprepared: deque[Show] = deque()
        self._step: Show | None = None
        self._frames_left = 0
        self._on_screen: object = None
        self._hidden = False
        for view in scene.rehearsal():
            self._draw(view)
            window.clear()
        while not (window.shows_frames() or inbox.closed):  # or the refresh rate would be measured wrongly
            sleep(_IDLE_SECONDS)
        self._pacer = Pacer(window.flip, clock, window.declared_refresh(), sleep)
        if problem := self._pacer.problem():
            send(Warned(problem))

    def play(self) -> None:
        """Returns once the inbox is closed."""
        window, inbox = self._window, self._inbox
        self._send(Ready(self._pacer.timing() | {"renderer": window.renderer, "size": window.size}))
        report_at = 0.0
        while not inbox.closed:
            self._take_steps()
            if inbox.blank:
                self._idle_frame(None)
            elif self._hidden:
                self._hidden_frame()
            else:
                self._frame()
            self._report_events()
            if self._clock() > report_at:
                self._send(Timing(self._pacer.timing()))
                report_at, self._on_screen = self._clock() + 1, None  # the window may have been uncovered
        window.flip()
        self._send(Timing(self._pacer.timing()))
        if self._shots:
            self._shots.close()

    def _report_events(self) -> None:
        for key in self._window.pressed():
            if key in ("escape", "close"):
                self._inbox.blank = True
            self._send(KeyPressed(key))
        if self._window.hidden != self._hidden:
            self._hidden, self._on_screen = self._window.hidden, None
            self._send(Hidden(self._hidden))

    def _take_steps(self) -> None:
        while self._inbox.steps:
            step = self._inbox.steps.popleft()
            if step.cut:
                self._waiting.clear()
                self._unprepared.clear()
                self._frames_left = 0
            self._waiting.append(step)
            self._unprepared.append(step)

    def _draw(self, view: View) -> None:
        if isinstance(view, Notice):
            draw_notice(self._window, view)
        else:
            self._scene.draw(self._window, view, self._inbox.evidence)

    def _prepare(self) -> None:
        """Make some of the textures that the coming step needs; many take several frames."""
        if not self._unprepared:
            return
        deadline = self._clock() + _PREPARING_SHARE / self._pacer.refresh
        answers: list[bool] = []

        def time_left() -> bool:
            answers.append(
                not answers or self._clock() < deadline
            )  # one at least, on however slow a computer
            return answers[-1]

        with self._window.preparing(time_left):
            self._draw(self._unprepared[0].view)
        if all(answers):
            self._unprepared.popleft()

    def _next_step(self) -> Show:
        self._step = step = self._waiting.popleft()
        self._frames_left = whole_frames(step.seconds, self._pacer.refresh)
        if self._unprepared and self._unprepared[0] is step:
            self._unprepared.popleft()
        return step

    def _wait_for_step(self) -> None:
        """The session answers a step's start with the next step, which after a single frame is due now."""
        deadline = self._clock() + _WAITING_SHARE / self._pacer.refresh
        while not self._inbox.steps and self._clock() < deadline:
            self._sleep(0.0005)
        self._take_steps()

    def _frame(self) -> None:
        if self._step is None:
            self._pacer.skip()
        elif self._frames_left == 0 and not self._waiting:
            self._wait_for_step()
        new = self._frames_left <= 0 and bool(self._waiting)
        if new:
            self._next_step()
        else:
            self._prepare()
            if self._frames_left == 0 and self._step and not isinstance(self._step.view, Notice):
                self._pacer.late += 1  # the next step has not come, so this one stays too long
        appeared = self._pacer.flip(self._render())
        self._frames_left -= 1
        if self._step and new:
            self._send(Started(self._step.number, appeared))
            if self._step.beep:
                self._beeper.beep()

    def _render(self) -> float | None:
        """Draw the step, and give the seconds that took. With no monitor to wait for, skip a still: None."""
        step, began = self._step, self._clock()
        shoot = step and self._shots and self._frames_left == 1 and self._shots.wants(step, began)
        picture = (step and step.view, self._inbox.evidence)
        if not (self._pacer.synced or shoot or picture != self._on_screen):
            return None
        self._on_screen = picture
        if step:
            self._draw(step.view)
        seconds = self._clock() - began
        if step and self._shots and shoot:
            self._shots.save(step, self._window.grab(), began)
        if not self._pacer.synced:
            self._window.finish()
        return seconds

    def _hidden_frame(self) -> None:
        """The steps stand still, except for a cut, with which the session begins its pause."""
        if self._waiting and self._waiting[0].cut:
            self._send(Started(self._next_step().number, self._clock()))
        self._idle_frame(self._step)

    def _idle_frame(self, step: Show | None) -> None:
        if step:
            self._draw(step.view)
        self._window.flip()
        self._pacer.skip()
        self._sleep(_IDLE_SECONDS)
