"""The figures that the speller reports, as commands print them in JSON."""

from typing import NotRequired, TypedDict

from bci_rt.framework.results import Measure, Scores, TaskResult


class CalibrationTaskResult(TaskResult):
    ended_early: bool


class SpellingResult(TaskResult):
    """Of an online session. The rates are absent if nothing was typed."""

    text: str
    text_file: str
    selections: int
    seconds: NotRequired[float]
    characters_per_minute: NotRequired[float]
    bits_per_minute: NotRequired[float]
    bits_per_minute_without_pauses: NotRequired[float]


class SpellerScores(Scores):
    """Of held-out recordings. Those whose flashes do not name their keys give only the first three."""

    auc: float | None
    flashes: int
    targets: int
    text: NotRequired[str]
    cued: NotRequired[str]
    accuracy: NotRequired[float]
    accuracy_by_repetition: NotRequired[list[float]]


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
    "seconds": Measure("Time spent spelling", "s"),
    "characters_per_minute": Measure("Typing rate", "characters a minute", outcome=True),
    "bits_per_minute": Measure("Information rate", "bits a minute", outcome=True),
    "bits_per_minute_without_pauses": Measure("Information rate without pauses", "bits a minute", True),
}
