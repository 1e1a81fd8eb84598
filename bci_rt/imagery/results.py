"""The figures of motor imagery, as commands print them in JSON, and their names and units."""

from typing import NotRequired, TypedDict

from bci_rt.framework.results import Measure, Scores, TaskResult


class Performance(TypedDict):
    """How well some trials were classified. Information is in bits a trial."""

    accuracy: float
    accuracy_low: float
    accuracy_high: float
    kappa: float
    auc: float | None
    bits_wolpaw: float
    bits_nykopp: float
    bits_continuous: float | None


class TrialScore(TypedDict):
    """`chances` are the classes' probabilities. They and `decided` are empty for a trial with bad EEG."""

    cue: str
    decided: str
    chances: list[float]


class Classification(Performance):
    """`confusion` has a row for each cued class and a column for each decided one."""

    trials: int
    undecided: int
    chance: float
    chance_limit: float
    above_chance: bool
    classes: list[str]
    confusion: list[list[int]]
    by_trial: list[TrialScore]


class ImageryScores(Classification, Scores):
    """`over_time` holds `seconds` after the cue, and each figure of `Performance` at those times."""

    stmi: float
    over_time: dict[str, list[float | None]]


class TrialsResult(TaskResult):
    """Of a calibration or an online session."""

    trials: int
    undecided: NotRequired[int]


class AnsweredQuestion(TypedDict):
    """`answer` is `yes`, `no` or `unsure`; `seconds` count from the question's appearance."""

    question: str
    answer: str
    expected: str | None
    confidence: float
    trials: int
    seconds: float


class AnswersResult(TaskResult):
    questions: int
    unsure: int
    trials: int
    answers: list[AnsweredQuestion]
    seconds_per_answer: NotRequired[float]


MEASURES = {
    "accuracy": Measure("Accuracy", "%", outcome=True),
    "accuracy_low": Measure("Accuracy, lower end of its 95% interval", "%"),
    "accuracy_high": Measure("Accuracy, upper end of its 95% interval", "%"),
    "chance": Measure("Accuracy of guessing", "%"),
    "chance_limit": Measure("Accuracy that luck exceeds in one session of a hundred", "%"),
    "above_chance": Measure("Above chance"),
    "kappa": Measure("Cohen's kappa", outcome=True),
    "auc": Measure("Area under the ROC curve", outcome=True),
    "bits_wolpaw": Measure("Information by Wolpaw's formula", "bits a trial"),
    "bits_nykopp": Measure("Information by Nykopp's formula", "bits a trial"),
    "bits_continuous": Measure("Information in the continuous output", "bits a trial", outcome=True),
    "stmi": Measure("Steepness of mutual information (STMI)", "bits a second", outcome=True),
    "accuracy_from_eyes": Measure("Accuracy from eye movements alone", "%"),
    "accuracy_from_muscle": Measure("Accuracy from muscle activity alone", "%"),
    "accuracy_from_visual_cortex": Measure("Accuracy from the visual cortex alone", "%"),
    "seconds_per_answer": Measure("Median time for an answer", "s", outcome=True),
    "questions": Measure("Questions"),
    "unsure": Measure("Questions that got no answer"),
    "trials": Measure("Trials"),
    "undecided": Measure("Trials left undecided"),
    "bad_trials": Measure("Trials with bad EEG"),
    "classes": Measure("Classes"),
}
