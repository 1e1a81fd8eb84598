"""The switch's results, as the commands print them in JSON. docs/switch.md defines each figure."""

from typing import NotRequired, TypedDict

from bci_rt.framework.results import Measure, TaskResult


class Rates(TypedDict):
    tpr: float
    fpr: float
    false_per_minute: float


class RocPoint(Rates):
    threshold: float


class SwitchFigures(Rates):
    """Of any scored stretch. `latencies` has the seconds from each cue to its hit, or None for a miss."""

    summary: str
    hits: int
    intents: int
    false_activations: int
    false_per_idle_minute: float
    minutes: float
    idle_minutes: float
    latency: float | None
    latencies: list[float | None]


class RunScores(TypedDict):
    run: str
    hits: int
    intents: int
    false_activations: int
    threshold: float
    dwell: float


class SwitchScores(SwitchFigures):
    """Of held-out runs. `blocked` is the share of the scored time in which the switch could not fire."""

    blocked: float
    hit_window: list[float]
    roc: list[RocPoint]
    by_run: list[RunScores]


class Response(TypedDict):
    """Power around the cue in dB over idling: `decibels` is (bands, seconds)."""

    seconds: list[float]
    bands: list[list[float]]
    decibels: list[list[float]]


class VerdictFigures(SwitchFigures):
    """Of a calibration, by cross-validation. `signs` names the signs of a movement that the decoder uses."""

    auc: float
    above_chance: bool
    false_per_idle_minute_at_most: float
    false_budget: float | None
    threshold: float
    dwell: float
    rebound_seconds: float
    left_out: int
    signs: list[str]
    roc: list[RocPoint]
    response: Response


class PromptedResult(SwitchFigures):
    accuracy: NotRequired[float]


class FreeResult(TaskResult):
    activations: int


class BoardResult(TaskResult):
    """`text` has a line for each thing said. In a practice, `accuracy` is the share of right selections."""

    text: str
    selections: int
    calls: int
    minutes_scanning: float


MEASURES = {
    "hits": Measure("Hits"),
    "intents": Measure("Cued movements"),
    "tpr": Measure("Hit rate (TPR)", "%", outcome=True),
    "false_activations": Measure("False activations"),
    "false_per_minute": Measure("False activations a minute", outcome=True),
    "fpr": Measure("False positive rate (FPR)", "%", outcome=True),
    "false_per_idle_minute": Measure("False activations a minute of idling"),
    "false_per_idle_minute_at_most": Measure("False activations a minute of idling, 95% upper bound"),
    "false_budget": Measure("False activations a minute that training may allow"),
    "minutes": Measure("Scored time", "min"),
    "idle_minutes": Measure("Idling time", "min"),
    "latency": Measure("Median delay from cue to hit", "s", outcome=True),
    "blocked": Measure("Time blocked by a bad signal", "%"),
    "auc": Measure("AUC, movement against idling"),
    "above_chance": Measure("Above chance"),
    "threshold": Measure("Threshold"),
    "dwell": Measure("Dwell time", "s"),
    "rebound_seconds": Measure("Rebound's peak after the cue", "s"),
    "signs": Measure("Signs of movement in use"),
    "left_out": Measure("Movements left out"),
    "accuracy": Measure("Accuracy", "%"),
    "selections": Measure("Selections"),
    "calls": Measure("Calls for help"),
    "minutes_scanning": Measure("Time awake and scanning", "min"),
    "activations": Measure("Activations"),
}
