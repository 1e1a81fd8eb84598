"""The figures that the speller reports, as commands print them in JSON."""

from typing import NotRequired, TypedDict

from bci_rt.framework.results import Measure, Scores, TaskResult


class CalibrationTaskResult(TaskResult):
    ended_early: bool


class SpellingResult(TaskResult):
    """Of an online session. `undecided` counts the attempts, while awake, that chose no key.

    The rates are absent if nothing was typed.
    """

    text: str
    text_file: str
    selections: int
    undecided: int
    seconds: NotRequired[float]
    characters_per_minute: NotRequired[float]
    bits_per_minute: NotRequired[float]
    bits_per_minute_without_pauses: NotRequired[float]


class DynamicScores(TypedDict):
    """What dynamic stopping does on recorded flashes.

    The first four are of the cued selections, whose time runs from the first flash to the decision.
    `uncued_keys` is how many of the `uncued` selections typed a key.
    """

    right: int
    wrong: int
    undecided: int
    seconds_per_selection: float | None
    uncued: int
    uncued_keys: int


class SelectionScore(TypedDict):
    """One recorded selection: the keys, or None, and the seconds from its first flash to its decision."""

    cued: str | None
    chosen: str | None
    seconds: float


class SpellerScores(Scores):
    """Of held-out recordings. Those whose flashes do not name their keys give only the first three."""

    auc: float | None
    flashes: int
    targets: int
    text: NotRequired[str]
    cued: NotRequired[str]
    accuracy: NotRequired[float]
    accuracy_by_repetition: NotRequired[list[float]]
    dynamic: NotRequired[DynamicScores]


class UncalibratedScores(SpellerScores):
    """Of recordings that are spelled through with no calibration.

    The AUC is of each flash before it was learned from. `good` and `verdict` are of the calibration that the
    session would have saved, and `verdict` is absent if it would have saved none.
    """

    selections: list[SelectionScore]
    good: bool
    verdict: NotRequired[str]


class VerdictFigures(TypedDict):
    """Of a calibration. `left_out` counts the flashes with bad EEG."""

    auc: float
    auc_error: float
    above_chance: bool
    accuracy: float
    accuracy_by_repetition: list[float]
    flashes: int
    targets: int
    left_out: int


MEASURES = {
    "auc": Measure("AUC for single flashes", outcome=True),
    "auc_error": Measure("Standard error of the AUC"),
    "accuracy": Measure("Keys right", "%", outcome=True),
    "flashes": Measure("Flashes"),
    "targets": Measure("Target flashes"),
    "left_out": Measure("Flashes left out for bad EEG"),
    "selections": Measure("Selections"),
    "undecided": Measure("Attempts that chose no key"),
    "seconds": Measure("Time spent spelling", "s"),
    "characters_per_minute": Measure("Typing rate", "characters a minute", outcome=True),
    "bits_per_minute": Measure("Information rate", "bits a minute", outcome=True),
    "bits_per_minute_without_pauses": Measure("Information rate without pauses", "bits a minute", True),
}
