"""What a session tells the console, and whoever else looks on, ten times a second."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from bci_rt.core.events import Decision
from bci_rt.core.obstacles import Alarm, Obstacle
from bci_rt.display.messages import FrameTiming
from bci_rt.framework.results import StreamHealth


class State(StrEnum):
    STARTING = "starting"
    OPENING = "opening"
    INSTRUCTIONS = "instructions"
    COUNTDOWN = "countdown"
    RUNNING = "running"
    BREAK = "break"
    PAUSED = "paused"
    FINISHED = "finished"
    ENDED = "ended"
    """The window has closed; training and the report may still follow."""


@dataclass(frozen=True)
class TaskStatus:
    """What the operator should know about a task.

    Attributes:
        text: what the participant has written or answered, unless it is private.
        trouble: a sentence about something that needs the operator, such as that nothing is being typed.
        listens: whether the task uses what the other person says; `asks`, whether it waits for a question.
        obstacle: why the participant cannot call now, if only the task knows of it. The task goes on.
        resume_with: the settings with which a new session would go on where this one is.
    """

    asleep: bool = False
    text: str = ""
    trouble: str = ""
    listens: bool = False
    asks: bool = False
    obstacle: Obstacle | None = None
    resume_with: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class About:
    """What a session was started with, so that a console opened later can show it."""

    participant: str = ""
    protocol: str = ""
    mode: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    stream: str = ""
    hardware: str = ""
    calibration: str = ""
    recording: str = ""
    folder: str = ""
    """The participant's own."""


@dataclass(frozen=True)
class Status:
    """
    Attributes:
        obstacles: why the participant cannot call now. In a lab's protocol, only why the task is paused.
        alarm: what the supervisor is signalling. `language` is the participant's.
        done, total: trials; `total` is None for a task with no end.
        decisions: the newest that were published. `began` is when the window opened, on their clock.
        faulty: the leads that are dead now, and `left_out` those that the decoders do without.
        calling: whether the participant has called for help, and nobody has answered yet.
        weak_calibration: whether the calibration in use was judged not good enough.
    """

    state: State = State.STARTING
    about: About = field(default_factory=About)
    obstacles: tuple[Obstacle, ...] = ()
    done: int = 0
    total: int | None = None
    task: TaskStatus = field(default_factory=TaskStatus)
    evidence: dict[str, float] = field(default_factory=dict)
    began: float = 0.0
    decisions: tuple[Decision, ...] = ()
    faulty: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    calling: bool = False
    alarm: Alarm = field(default_factory=Alarm)
    weak_calibration: bool = False
    language: str = "en"
    timing: FrameTiming | None = None
    stream: StreamHealth | None = None
    progress: tuple[str, float] = ("Starting", 0.0)
    notes: tuple[str, ...] = ()
    updated: float = 0.0
