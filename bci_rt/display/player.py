"""Shows the session's steps in the window, frame by frame."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PIL import Image

from bci_rt.core.worker import Worker
from bci_rt.display.beep import Beeper
from bci_rt.display.controls import Controls, Panel
from bci_rt.display.drawing import draw_notice, draw_panel, room_above
from bci_rt.display.frames import Pacer, whole_frames
from bci_rt.display.messages import (
    Banner,
    Blank,
    Closed,
    Evidence,
    Hidden,
    Open,
    Order,
    Ready,
    Report,
    Show,
    Started,
    Timing,
    Warned,
)
from bci_rt.display.scene import Scene
from bci_rt.display.views import Notice, View

if TYPE_CHECKING:
    from bci_rt.display.window import Window

_IDLE_SECONDS = 0.05
"""The time between frames that nobody can see, or that are blank."""
_WAITING_SHARE = 0.4
"""The share of a frame for which drawing waits for a step that is due."""
_PREPARING_SHARE = 0.15
"""After this share of a frame, the making of textures for coming steps goes on in the next frame."""
_COVERING_UNKNOWN = "The session will not notice if another window covers the participant's."
_MOST_SCREENSHOTS = 40
_SCREENSHOT_SECONDS = 15.0


class Orders:
    """The session's orders. One thread puts them, and the player takes them."""

    def __init__(self) -> None:
        self.steps: deque[Show] = deque()
        self.evidence: dict[str, float] = {}
        self.banner = Banner()
        self.blank = False
        self.closed = False

    def put(self, order: Order) -> None:
        match order:
            case Show():
                self.steps.append(order)
            case Evidence(values):
                self.evidence = values
            case Banner():
                self.banner = order
            case Blank():
                self.blank = True


class Player:
    """Shows each step for whole frames, and reports when it appeared by `clock`.

    Escape, Stop and the window's close button blank the window for good, without waiting for the session.
    """

    def __init__(
        self,
        window: Window,
        scene: Scene[View],
        opening: Open,
        orders: Orders,
        send: Callable[[Report], None],
        clock: Callable[[], float],
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._window, self._scene, self._orders = window, scene, orders
        self._send, self._clock, self._sleep = send, clock, sleep
        self._beeper = Beeper(self._warn)
        shots = opening.screenshots
        self._shots = Screenshots(Path(shots), opening.every_step, self._warn) if shots else None
        self._steers_another_program = bool(opening.settings.get("press_key"))
        self._waiting: deque[Show] = deque()
        self._unprepared: deque[Show] = deque()
        self._step: Show | None = None
        self._frames_left = 0
        self._on_screen: object = None
        self._hidden = False
        self._controls, self._panel = Controls(), Panel(Banner())
        for view in scene.rehearsal():
            self._draw(view)
            window.clear()
        with window.shrunk(0.5):  # the first Persian text and the first shrunken picture each cost a frame
            draw_panel(window, Panel(Banner("fa", calling=True)))
        window.clear()
        while not (window.shows_frames() or orders.closed):  # or the refresh rate would be measured wrongly
            sleep(_IDLE_SECONDS)
        self._pacer = Pacer(window.flip, clock, window.declared_refresh(), sleep)
        if problem := self._pacer.problem():
            self._warn(problem)

    def play(self) -> None:
        """Returns once the orders have ended."""
        window, orders = self._window, self._orders
        self._send(Ready(self._pacer.timing() | {"renderer": window.renderer, "size": window.size}))
        if not self._steers_another_program:  # which is meant to be in front
            window.watch_covering(lambda error: self._warn(f"{_COVERING_UNKNOWN} {error}"))
        report_at = 0.0
        while not orders.closed:
            self._take_steps()
            if orders.blank:
                self._idle_frame()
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

    def _warn(self, message: str) -> None:
        self._send(Warned(message))

    def _report_events(self) -> None:
        now, controls = self._clock(), self._controls
        controls.banner = self._orders.banner
        for event in self._window.inputs():
            if report := controls.take(event, now):
                self._orders.blank |= isinstance(report, Closed)
                self._send(report)
        self._window.show_pointer(controls.attended(now))
        if self._window.hidden() != self._hidden:
            self._hidden, self._on_screen = not self._hidden, None
            self._send(Hidden(self._hidden))

    def _take_steps(self) -> None:
        while self._orders.steps:
            step = self._orders.steps.popleft()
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
            self._scene.draw(self._window, view, self._orders.evidence)

    def _draw_screen(self, step: Show | None) -> None:
        with self._window.shrunk(room_above(self._panel)):
            if step:
                self._draw(step.view)
        draw_panel(self._window, self._panel)

    def _prepare(self) -> None:
        """Make some of the textures that the coming step needs."""
        if self._unprepared and self._prepared(lambda: self._draw(self._unprepared[0].view)):
            self._unprepared.popleft()

    def _update_panel(self) -> None:
        """A changed panel appears once its textures are ready."""
        panel = self._controls.panel(self._clock())
        if panel != self._panel and self._prepared(lambda: draw_panel(self._window, panel)):
            self._panel = panel

    def _prepared(self, draw: Callable[[], None]) -> bool:
        """Whether all the textures that `draw` needs are there now. Many take several frames."""
        deadline = self._clock() + _PREPARING_SHARE / self._pacer.refresh
        answers: list[bool] = []

        def time_left() -> bool:
            is_first = not answers  # which is made on however slow a computer
            answers.append(is_first or self._clock() < deadline)
            return answers[-1]

        with self._window.preparing(time_left):
            draw()
        return all(answers)

    def _next_step(self) -> Show:
        self._step = step = self._waiting.popleft()
        self._frames_left = whole_frames(step.seconds, self._pacer.refresh)
        if self._unprepared and self._unprepared[0] is step:
            self._unprepared.popleft()
        return step

    def _wait_for_step(self) -> None:
        """The session answers a step's start with the next step, which after a single frame is due now."""
        deadline = self._clock() + _WAITING_SHARE / self._pacer.refresh
        while not self._orders.steps and self._clock() < deadline:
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
        self._update_panel()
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
        picture = (step and step.view, self._orders.evidence, self._panel)
        if not (self._pacer.synced or shoot or picture != self._on_screen):
            return None
        self._on_screen = picture
        self._draw_screen(step)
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
        self._panel = self._controls.panel(self._clock())
        self._draw_screen(self._step)
        self._idle_frame()

    def _idle_frame(self) -> None:
        self._window.flip()
        self._pacer.skip()
        self._sleep(_IDLE_SECONDS)


class Screenshots:
    """Saves each kind of screen once, and the current one every 15 seconds; or with `every`, each step."""

    def __init__(self, prefix: Path, every: bool, warn: Callable[[str], None]) -> None:
        prefix.parent.mkdir(parents=True, exist_ok=True)
        self._prefix, self._every = prefix, every
        self._seen: set[tuple[Any, ...]] = set()
        self._taken = 0
        self._last = 0.0
        self._saver = Worker("screenshots", warn)

    def wants(self, step: Show, now: float) -> bool:
        kind = (step.name, *step.view.appearance())
        new = kind not in self._seen or now - self._last > _SCREENSHOT_SECONDS
        self._seen.add(kind)
        return self._every or (new and self._taken < _MOST_SCREENSHOTS)

    def save(self, step: Show, image: Image.Image, now: float) -> None:
        self._taken, self._last = self._taken + 1, now
        name = "notice" if isinstance(step.view, Notice) else step.name
        path = f"{self._prefix}-{step.number:04d}-{name}.png"
        self._saver.submit(lambda: image.convert("RGB").save(path, compress_level=1))

    def close(self) -> None:
        self._saver.shutdown()
