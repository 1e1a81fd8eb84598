"""Around any task: instructions, countdown, breaks, pauses, and the repeat of a spoiled trial."""

from collections.abc import Callable, Generator, Iterator

from bci_rt.core.events import PAUSE, RESUME
from bci_rt.framework.settings import Settings
from bci_rt.framework.task import Step, Task, View

HOLDS = {
    "stream": (
        "One moment, please",
        "The signal has been interrupted. Nothing is lost, and we will go on as soon as it is back.",
    ),
    "signal": (
        "One moment, please",
        "An electrode needs attention. Nothing is lost, and we will go on as soon as it works.",
    ),
    "operator": ("Paused", "We will go on when you are ready."),
}
_BEAT = 0.1
_KEYS = "Space: go on      P: pause      Esc: stop and keep the recording"


class Director:
    """Gives the steps of a whole session. Nothing is decoded from `pause` to `resume`; it begins paused.

    Attributes:
        state: instructions, countdown, running, break, paused or finished.
        holds: the reasons, keys of HOLDS, for which the task waits.
    """

    def __init__(
        self, task: Task, settings: Settings, command: Callable[[str], None], attended: bool
    ) -> None:
        self._task, self._settings, self._command = task, settings, command
        self.waits_for_key = attended if settings.wait_for_key is None else settings.wait_for_key
        self.state = "instructions"
        self.holds: set[str] = set()
        self._introduced = False
        self._decoding = False
        self._told = task.done
        self._steps = self._script()

    def next(self) -> Step | None:
        step = next(self._steps, None)
        self._tell_progress()
        return step

    def hold(self, reason: str, on: bool) -> bool:
        """True if the step on screen must give way at once to the next."""
        if on == (reason in self.holds) or self.state == "finished":
            return False
        self.holds ^= {reason}
        if not on or self.state == "paused":
            return False
        self.stop()
        self.state, self._steps = "paused", self._script()
        return True

    def stop(self) -> None:
        """Void the trial under way."""
        self._steps.close()
        self._decode(False)

    def _decode(self, on: bool) -> None:
        if on != self._decoding:
            self._decoding = on
            self._command(RESUME if on else PAUSE)

    def _tell_progress(self) -> None:
        if self._task.done != self._told:
            self._told = self._task.done
            self._command(f"done:{self._told}")

    def _notice(self, title: str, *lines: str, **more: str) -> View:
        wording = self._task.wording
        return {"notice": wording.get(title, title), "lines": [wording.get(line, line) for line in lines]} | {
            key: wording.get(text, text) for key, text in more.items()
        }

    def _script(self) -> Generator[Step, None, None]:
        task, settings = self._task, self._settings
        while self.holds:
            reason = next(reason for reason in HOLDS if reason in self.holds)
            yield Step(self._notice(*HOLDS[reason], footer=_KEYS), _BEAT)
        if not self._introduced:
            self.state = "instructions"
            view = self._notice(task.title, *task.instructions, warning=task.warning, footer=_KEYS)
            yield from self._wait(view, settings.instruction_seconds)
            self._introduced = True
        while not task.finished():
            if not self._decoding:
                yield from self._count_down()
            self.state, before = "running", task.done
            yield from task.trial()
            if task.done > before and not task.finished() and task.break_due():
                self.state = "break"
                self._tell_progress()
                self._decode(False)
                self._command("break")
                progress = [f"{task.done} / {task.total}"] if task.total else []
                view = self._notice(
                    "Take a break", "Rest your eyes, and move if you like.", *progress, footer=_KEYS
                )
                yield from self._wait(view, settings.break_seconds)
        self.state = "finished"
        view = self._notice("Thank you", *task.farewell())
        yield Step(view, 2.0)
        self._decode(False)
        yield Step(view, _BEAT)

    def _wait(self, view: View, seconds: float) -> Iterator[Step]:
        """Until the space bar, or for `seconds` if the settings do not wait for it."""
        context = self._task.context
        context.pressed = False
        yield Step(view, _BEAT)
        yield Step(view, _BEAT)
        began = context.now
        while not context.pressed and (self.waits_for_key or context.now < began + seconds):
            yield Step(view, _BEAT)
        context.pressed = False

    def _count_down(self) -> Iterator[Step]:
        """Decoding resumes as the last number appears, which gives the filters a second to settle."""
        self.state = "countdown"
        for count in range(self._settings.countdown, 0, -1):
            yield Step(self._notice("Get ready", count=str(count)), 1.0)
        self._decode(True)
