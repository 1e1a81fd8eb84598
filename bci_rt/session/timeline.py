"""Around any task: instructions, countdown, breaks, pauses, and the repeat of a spoiled trial."""

from collections.abc import Callable, Generator, Iterator

from bci_rt.core.markers import Break, Done, Event, Pause, Resume
from bci_rt.core.obstacles import Obstacle
from bci_rt.display.views import Notice
from bci_rt.framework import wording
from bci_rt.framework.settings import Settings
from bci_rt.framework.status import State
from bci_rt.framework.task import Step, Task

_PAUSED = (wording.PAUSED, wording.WHEN_READY)
_TOLD = {
    Obstacle.STREAM: (wording.ONE_MOMENT, wording.NO_STREAM),
    Obstacle.CAP: (wording.ONE_MOMENT, wording.BAD_LEAD),
    Obstacle.RETRAINING: (wording.ONE_MOMENT, wording.RETRAINING),
    Obstacle.LEADS: (wording.ONE_MOMENT, wording.BAD_LEAD),
}
"""What the participant is told of a pause. The helper's advice is in the window's banner."""
_WAIT_SECONDS = 0.1


class Timeline:
    """Gives the steps of a whole session. Nothing is decoded from `pause` to `resume`; it begins paused.

    `mark` sends a marker that the session causes, not the screen. `obstacles` are the reasons for which
    the task waits, and `pressed` is set by the space bar.
    """

    def __init__(self, task: Task, settings: Settings, mark: Callable[[Event], None], attended: bool) -> None:
        self._task, self._settings, self._mark = task, settings, mark
        self.waits_for_key = attended if settings.wait_for_key is None else settings.wait_for_key
        self.state = State.INSTRUCTIONS
        self.obstacles: set[Obstacle] = set()
        self.pressed = False
        self._introduced = False
        self._decoding = False
        self._marked_done = task.done
        self._steps = self._script()

    def next(self) -> Step | None:
        step = next(self._steps, None)
        self._mark_progress()
        return step

    def hold(self, reason: Obstacle, on: bool) -> bool:
        """Begin or end a hold. Returns True if the step on screen must give way at once to the next."""
        if on == (reason in self.obstacles) or self.state == State.FINISHED:
            return False
        self.obstacles ^= {reason}
        if not on or self.state == State.PAUSED:
            return False
        self.stop()
        self.state, self._steps = State.PAUSED, self._script()
        return True

    def interrupt(self, meanwhile: Callable[[], None]) -> None:
        """Void the trial under way, and begin it again with no notice and no countdown."""
        self.stop()
        meanwhile()
        self._decode(True)
        self._steps = self._script()

    def stop(self) -> None:
        """Void the trial under way."""
        self._steps.close()
        self._decode(False)

    def _decode(self, on: bool) -> None:
        if on != self._decoding:
            self._decoding = on
            self._mark(Resume() if on else Pause())

    def _mark_progress(self) -> None:
        if self._task.done != self._marked_done:
            self._marked_done = self._task.done
            self._mark(Done(self._marked_done))

    def _notice(self, title: str, *lines: str, warning: str = "", footer: str = wording.KEYS) -> Notice:
        say = self._task.translate
        return Notice(say(title), tuple(map(say, lines)), say(warning), say(footer))

    def _announce(self, view: Notice) -> None:
        self._task.announce(" ".join([f"{view.title}.", *view.lines]))

    def _script(self) -> Generator[Step, None, None]:
        task, settings = self._task, self._settings
        told = None
        while self.obstacles:
            reason = next(reason for reason in Obstacle if reason in self.obstacles)
            view = self._notice(*_TOLD.get(reason, _PAUSED))
            if view != told:
                self._announce(told := view)
            yield Step(view, _WAIT_SECONDS)
        if not self._introduced:
            self.state = State.INSTRUCTIONS
            view = self._notice(task.title, *task.instructions, warning=task.warning)
            yield from self._wait(view, settings.instruction_seconds)
            self._introduced = True
        while not task.finished():
            if not self._decoding:
                yield from self._count_down()
            self.state, before = State.RUNNING, task.done
            yield from task.trial()
            if task.done > before and not task.finished() and task.break_due():
                yield from self._take_a_break()
        self.state = State.FINISHED
        view = self._notice(wording.THANKS, *task.farewell(), footer="")
        self._announce(Notice(view.title))
        yield Step(view, 2.0)
        self._decode(False)
        yield Step(view, _WAIT_SECONDS)

    def _take_a_break(self) -> Iterator[Step]:
        task, self.state = self._task, State.BREAK
        self._mark_progress()
        self._decode(False)
        self._mark(Break())
        progress = [f"{task.done} / {task.total}"] if task.total else []
        yield from self._wait(
            self._notice(wording.BREAK, wording.REST, *progress), self._settings.break_seconds
        )

    def _wait(self, view: Notice, seconds: float) -> Iterator[Step]:
        """Until the space bar; or, if that is not waited for, for `seconds` and until it has been spoken."""
        if self.waits_for_key or seconds:
            self._announce(view)
        context = self._task.context
        self.pressed = False
        yield Step(view, _WAIT_SECONDS)
        yield Step(view, _WAIT_SECONDS)
        began = context.state.now
        while not self.pressed and (
            self.waits_for_key or context.state.now < began + seconds or (seconds and self._task.announcing())
        ):
            yield Step(view, _WAIT_SECONDS)
        self.pressed = False

    def _count_down(self) -> Iterator[Step]:
        """Decoding resumes as the last number appears, which gives the filters a second to settle."""
        self.state = State.COUNTDOWN
        self._announce(self._notice(wording.GET_READY))
        for count in range(self._settings.countdown, 0, -1):
            yield Step(Notice(self._task.translate(wording.GET_READY), count=str(count)), 1.0)
        self._decode(True)
