"""A task: a state machine on a given clock that knows neither PsychoPy nor LSL."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

import numpy as np

from bci_rt.core.commands import Command
from bci_rt.core.events import CALL, Decision, Marker
from bci_rt.core.markers import Event
from bci_rt.display.messages import Show
from bci_rt.display.views import View
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.inbox import Inbox
from bci_rt.framework.results import TaskResult
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.wording import translate

POLL_SECONDS = 0.05
"""How often a task that waits for something looks for it."""


@dataclass(frozen=True)
class Step:
    """Show `view` for the whole frames nearest to `seconds`; stamp `markers` on the first flip."""

    view: View
    seconds: float
    markers: tuple[Event, ...] = ()
    beep: bool = False

    def order(self, number: int, cut: bool = False) -> Show:
        """This step as the display takes it."""
        name = self.markers[0].kind if self.markers else "screen"
        return Show(number, self.view, self.seconds, name, self.beep, cut)


@dataclass
class SessionState:
    """What changes while a task runs. The session alone writes it, and the task only reads it.

    The display holds one step in reserve so that it never waits. So when a step is asked for,
    the step before it has only just appeared.

    Attributes:
        now: when the step on screen appeared.
        decoded_until: the time of the newest sample that has been through the decoder.
        evidence, model: the newest output of the paradigm's decoder, and what it was trained to be.
        has_activations: whether activations are decoded beside this paradigm. It is false while their
            leads are bad.
    """

    now: float = 0.0
    decoded_until: float = 0.0
    evidence: dict[str, float] = field(default_factory=dict)
    model: Model | None = None
    has_activations: bool = False


@dataclass(frozen=True)
class Context:
    """What a session gives its task. The operator's commands come through `Task.obey` instead.

    Attributes:
        folder: the participant's own, for what a task saves.
        name: of the recording, without its ending.
        live: true in real time. Otherwise nothing makes a sound, presses a key or starts a process.
        decisions: those that the task has not taken yet.
        publish: records a decision of the task's own, and sends it to LSL and the callback.
        review: starts cross-validation of what has been recorded so far.
    """

    rng: np.random.Generator
    folder: Path
    name: str = "session"
    live: bool = False
    state: SessionState = field(default_factory=SessionState)
    decisions: Inbox = field(default_factory=Inbox)
    publish: Callable[[Decision], None] = lambda decision: None
    warn: Callable[[str], None] = lambda message: None
    review: Callable[[], Future[Verdict]] | None = None


class Task(ABC):
    """A series of trials. The session adds instructions, countdown, breaks and pauses.

    A pause closes the generator of the trial under way, and `trial` is called again afterwards.
    So a trial changes nothing that lasts until it is safe, and then calls `complete`.
    """

    title: str
    instructions: list[str]
    """Short paragraphs for the participant."""
    warning: str = ""
    language: str = "en"
    wording: Mapping[str, str] = MappingProxyType({})
    """The task's own texts in that language, by their English."""
    talks: bool = False
    """Whether the participant depends on this task for a voice. Faults then make a sound."""

    def __init__(self, context: Context, total: int | None) -> None:
        self.context = context
        self.total = total
        """Trials to do; None to go on until stopped."""
        self.done = 0
        """Trials completed. To continue an interrupted calibration the session sets it beforehand."""

    @abstractmethod
    def trial(self) -> Iterator[Step]:
        """The steps of trial number `done`: at least one."""

    @abstractmethod
    def summary(self) -> TaskResult:
        """The results so far."""

    def status(self) -> TaskStatus:
        """Asked ten times a second, for the console."""
        return TaskStatus()

    def obey(self, command: Command) -> None:  # noqa: B027
        """Told of each of the operator's commands, between two steps. `Continue` only if a trial runs."""

    def announce(self, text: str) -> None:  # noqa: B027
        """Speak the words of an instruction, a break or a pause, if this task is used by ear."""

    def announcing(self) -> bool:
        """Whether those words are still being spoken."""
        return False

    def call_for_help(self, time: float) -> None:
        """The session sounds the alarm, and shows the call, until a person answers."""
        self.context.publish(Decision(time, CALL, "help", 1.0))

    def translate(self, english: str) -> str:
        return translate(english, self.language, self.wording)

    def complete(self) -> None:
        self.done += 1

    def finished(self) -> bool:
        return self.total is not None and self.done >= self.total

    def break_due(self) -> bool:
        """Asked once after each completed trial but the last."""
        return False

    def farewell(self) -> list[str]:
        """Lines for the last screen."""
        return []

    def shown(self, marker: Marker) -> None:  # noqa: B027
        """Told of each marker, with its true time, once it has appeared."""

    def close(self) -> None:  # noqa: B027
        """Called once, however the session ends."""

    def until_recorded(self, view: View) -> Iterator[Step]:
        """Show `view` until the EEG of all earlier steps has arrived; a trial that loses it is repeated."""
        yield Step(view, POLL_SECONDS)
        yield Step(view, POLL_SECONDS)
        end = self.context.state.now
        while self.context.state.decoded_until < end:
            yield Step(view, POLL_SECONDS)

    def until_decided(self, view: View, kind: str, since: float) -> Generator[Step, None, Decision]:
        """Show `view` until a decision of this kind, made after `since`, has come."""
        while (decision := self.take(kind, since)) is None:
            yield Step(view, POLL_SECONDS)
        return decision

    def take(self, kind: str, since: float) -> Decision | None:
        """Remove and give the oldest waiting decision of this kind made after `since`."""
        return self.context.decisions.take(kind, since)
