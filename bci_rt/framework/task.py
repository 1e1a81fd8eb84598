"""A task: a state machine on a given clock that knows neither PsychoPy nor LSL."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from bci_rt.core.events import Decision, Marker
from bci_rt.framework.decoder import Model, Verdict

View = dict[str, Any]
"""JSON that the paradigm's scene can draw."""

GLANCE = 0.05
"""Seconds between two looks while a task waits for something."""


@dataclass(frozen=True)
class Step:
    """Show `view` for the whole frames nearest to `seconds`; stamp `markers` on the first flip."""

    view: View
    seconds: float
    markers: tuple[str, ...] = ()
    beep: bool = False


@dataclass
class Context:
    """What a session gives its task, and keeps up to date.

    The display holds one step in reserve so that it never waits. So when a step is asked for,
    the step before it has only just appeared.
    """

    rng: np.random.Generator
    folder: Path
    """The participant's own, for what a task saves."""
    name: str = "session"
    """Of the recording, without its ending."""
    model: Model | None = None
    has_switch: bool = False
    """Whether a foot switch is decoded beside this paradigm."""
    now: float = 0.0
    """When the step on screen appeared."""
    decoded_until: float = 0.0
    """Time of the newest sample that has been through the decoder."""
    evidence: dict[str, float] = field(default_factory=dict)
    decisions: deque[Decision] = field(default_factory=lambda: deque(maxlen=256))
    """Those that the task has not taken yet."""
    pressed: bool = False
    """Set by the space bar; cleared by whoever waits for it."""
    deaf_until: float = 0.0
    """Until then the window ignores its keyboard: the task may be sending keystrokes itself."""
    publish: Callable[[Decision], None] = lambda decision: None
    """Records a decision of the task's own, and sends it to LSL and the callback."""
    warn: Callable[[str], None] = lambda message: None
    review: Callable[[], Future[Verdict]] | None = None
    """Starts cross-validation of what has been recorded so far."""


class Task(ABC):
    """A series of trials. The session adds instructions, countdown, breaks and pauses.

    A pause closes the generator of the trial under way, and `trial` is called again afterwards.
    So a trial changes nothing that lasts until it is safe, and then calls `complete`.
    """

    title: str
    instructions: list[str]
    """Short paragraphs for the participant."""
    warning: str = ""
    wording: Mapping[str, str] = MappingProxyType({})
    """The participant's language for the session's own screens, by their English text."""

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
    def summary(self) -> dict[str, Any]:
        """JSON results so far, with `summary`, a sentence, and `accuracy` if the right answers are known."""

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
        yield Step(view, GLANCE)
        yield Step(view, GLANCE)
        end = self.context.now
        while self.context.decoded_until < end:
            yield Step(view, GLANCE)

    def until_decided(self, view: View, kind: str, since: float) -> Generator[Step, None, Decision]:
        """Show `view` until a decision of this kind, made after `since`, has come."""
        while (decision := self.take(kind, since)) is None:
            yield Step(view, GLANCE)
        return decision

    def take(self, kind: str, since: float) -> Decision | None:
        """Remove and give the oldest waiting decision of this kind made after `since`."""
        waiting = self.context.decisions
        found = next((d for d in waiting if d.kind == kind and d.time > since), None)
        if found:
            waiting.remove(found)
        return found
