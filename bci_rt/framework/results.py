"""The results that commands print as JSON. A paradigm extends `TaskResult` and `Scores` with its figures."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from bci_rt.display.messages import FrameTiming


@dataclass(frozen=True)
class Measure:
    """How one figure of a result is shown to people.

    The unit `%` shows a share as a percentage. An `outcome` is worth averaging and comparing between
    people, as an accuracy is and a count of trials is not.
    """

    name: str
    unit: str = ""
    outcome: bool = False


class Scores(TypedDict):
    """How a decoder did on held-out recordings; `summary` says it in a sentence."""

    summary: str


class TaskResult(TypedDict):
    """How a task went. It has an `accuracy` if the right answers are known."""

    summary: str
    accuracy: NotRequired[float]


class StreamHealth(TypedDict):
    samples: int
    gaps: int
    measured_rate: float
    jitter_ms: float
    latency_ms_median: float
    latency_ms_p99: float


class SessionResult(TaskResult):
    """Also holds the task's own figures. `ended` is `finished`, or what stopped the session.

    A session that was cut into several files lists them as `recordings`, and `recording` is the last.
    """

    recording: str
    ended: str
    timing: NotRequired[FrameTiming]
    stream: NotRequired[StreamHealth]
    calibration: NotRequired[str]
    learned_calibration: NotRequired[str]
    unanswered_calls: NotRequired[int]
    recordings: NotRequired[list[str]]


class TrainingResult(TypedDict):
    """Also holds the figures of the verdict."""

    calibration: str
    good: bool
    verdict: str
    channels: list[str]
    rate: float


class CalibrationResult(TrainingResult):
    """Of a session that was recorded and then trained on."""

    summary: str
    recording: str
    ended: str


class DemoResult(SessionResult):
    simulated: bool
    training: NotRequired[CalibrationResult]
