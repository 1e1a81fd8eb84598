"""Yes and no by imagery, with simulated trials: the real task, and a stand-in for the decoder."""

from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
from scipy.special import expit
from scipy.stats import norm

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import read
from bci_rt.framework.task import Context
from bci_rt.imagery.answering import AnswerTask
from bci_rt.imagery.answers import NO, UNSURE, YES
from bci_rt.imagery.markers import CLASS, Expected, Relax, Sides
from bci_rt.imagery.results import AnsweredQuestion
from bci_rt.protocols import load_protocol

QUESTIONS = 1000

Trial = Callable[[np.random.Generator, bool], float]
"""Gives the decoder's probability of `left`, told whether the participant imagines the left hand."""


def graded(accuracy: float, claimed: float | None = None, bias: float = 0.0) -> Trial:
    """Normal scores. The decoder's probabilities are true if its calibration `claimed` this accuracy."""
    distance, believed = norm.ppf(accuracy), norm.ppf(claimed or accuracy)
    return lambda rng, left: float(expit(2 * believed * rng.normal(bias + (distance if left else -distance))))


def flat(accuracy: float, confidence: float) -> Trial:
    """Every trial has the same confidence, whether it is right or wrong."""
    return lambda rng, left: confidence if (rng.random() < accuracy) == left else 1 - confidence


PARTICIPANTS: dict[str, Trial] = {
    "70% right": graded(0.7),
    "70% right, every trial at 70% confidence": flat(0.7, 0.7),
    "70% right, calibrated at 90%": graded(0.7, 0.9),
    "70% right, every trial at 99% confidence": flat(0.7, 0.99),
    "80% right": graded(0.8),
    "90% right": graded(0.9),
    "chance, calibrated at 70%": graded(0.5, 0.7),
    "chance, calibrated at 90%": graded(0.5, 0.9),
    "chance, drifted to left in 84% of trials": graded(0.5, 0.8, bias=1),
}


def ask(trial: Trial, count: int, seed: int = 0, **changes: Any) -> list[AnsweredQuestion]:
    """The answers to `count` questions, half of whose right answers are yes."""
    rng = np.random.default_rng(seed)
    questions = {f"Question {number}": (YES, NO)[number % 2] for number in range(count)}
    settings: Any = load_protocol("imagery-answers", Path(), {"questions": questions, **changes}).settings
    context = Context(rng, Path())
    task, answer, left = AnswerTask(settings, context), "", False
    while not task.finished():
        for step in task.trial():
            for event in step.markers:
                task.shown(Marker(context.state.now, str(event)))
                match read(str(event), (Expected, Sides, Relax)):
                    case Expected(known):
                        answer = known
                    case Sides(yes, _):
                        left = (yes == "left") == (answer == YES)
                    case Relax():
                        chance = trial(rng, left)
                        decided = "left" if chance > 0.5 else "right"
                        context.decisions.append(
                            Decision(context.state.now, CLASS, decided, max(chance, 1 - chance))
                        )
            context.state.decoded_until = context.state.now = context.state.now + step.seconds
    task.close()
    return task.summary()["answers"]


def figures(answers: list[AnsweredQuestion]) -> dict[str, Any]:
    given = [each for each in answers if each["answer"] != UNSURE]
    return {
        "cannot_tell": 1 - len(given) / len(answers),
        "given_right": fmean(each["answer"] == each["expected"] for each in given) if given else None,
        "median_trials": median(each["trials"] for each in given) if given else None,
        "median_seconds": median(each["seconds"] for each in given) if given else None,
    }


def measure() -> dict[str, Any]:
    rows = [{"participant": name, **figures(ask(trial, QUESTIONS))} for name, trial in PARTICIPANTS.items()]
    drifted = list(PARTICIPANTS)[-1]
    fixed = figures(ask(PARTICIPANTS[drifted], QUESTIONS, swap_sides=False))
    return {
        "simulated": True,
        "questions_each": QUESTIONS,
        "participants": [*rows, {"participant": f"{drifted}, swap_sides=false", **fixed}],
    }
