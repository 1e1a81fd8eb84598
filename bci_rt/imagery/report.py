"""Motor imagery's sections of a report."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

from bci_rt.core.channels import present
from bci_rt.core.markers import Cue
from bci_rt.dsp.laplacian import laplacian
from bci_rt.figures import page
from bci_rt.figures.plots import (
    BLUE,
    GREY,
    ORANGE,
    epochs_after,
    motor_hertz,
    panels,
    power_change,
    scalp_maps,
    time_frequency,
)
from bci_rt.framework.report import ReportData
from bci_rt.imagery.answers import UNSURE
from bci_rt.imagery.markers import ANSWER, CLASS, Expected, Question
from bci_rt.imagery.settings import ANY
from bci_rt.imagery.specification import band_pass
from bci_rt.learning.covariance import covariances, mean_power
from bci_rt.recordings.recording import Recording

Section = Callable[[ReportData], Iterator[page.Html]]

_BEFORE = -1.25
_RIDGE = 0.01


def _epochs(data: ReportData, name: str) -> np.ndarray:
    return epochs_after(data.runs, Cue(name), _BEFORE, data.settings.window[1] + 0.25)


def rhythms(data: ReportData) -> Iterator[page.Html]:
    channels, rate, classes = data.runs[0].channels, data.runs[0].rate, data.settings.classes
    sites = present(["C3", "Cz", "C4"], channels) or channels[:4]
    derivations, hertz = np.array([laplacian(site, channels) for site in sites]), motor_hertz(rate)
    changes = [power_change(derivations @ _epochs(data, name), rate, _BEFORE, hertz) for name in classes]
    limit = max(float(np.percentile(np.abs(decibels), 99)) for _, decibels in changes)
    figure, axes = panels(len(sites), len(classes), height=2.0, sharex=True, sharey=True)
    for row, name, (seconds, decibels) in zip(axes, classes, changes, strict=True):
        for panel, site, its in zip(row, sites, decibels, strict=True):
            image = time_frequency(panel, seconds, hertz, its, limit)
            panel.set_title(f"{name}, {site}")
    figure.supxlabel("seconds after the cue", size="medium")
    figure.supylabel("Hz", size="medium")
    figure.colorbar(image, ax=axes, label="dB", shrink=0.7)
    yield page.picture(
        figure,
        "Power relative to the second before the cue. Blue is the drop that imagery causes. Each channel is "
        "shown after a Laplacian filter, where it has neighbours.",
    )


def patterns(data: ReportData) -> Iterator[page.Html]:
    settings, channels, rate = data.settings, data.runs[0].channels, data.runs[0].rate
    first, last = (round((seconds - _BEFORE) * rate) for seconds in settings.window)
    means = []
    for name in settings.classes:
        passed = [
            band_pass(settings.band, len(channels), rate)((x - x[:, :1]).T).T for x in _epochs(data, name)
        ]
        matrices = covariances(np.array(passed)[..., first:last])
        means.append((matrices / mean_power(matrices)[:, None, None]).mean(axis=0))
    total = np.mean(means, axis=0) + _RIDGE * np.eye(len(channels))
    found, titles = [], []
    for name, mean in zip(settings.classes, means, strict=True):
        filters = eigh(mean + _RIDGE * np.eye(len(channels)), total)[1]
        for rank in range(min(2 if len(means) < 4 else 1, len(channels))):
            pattern = total @ filters[:, rank]
            found.append(pattern / pattern[np.abs(pattern).argmax()])
            titles.append(f"{name} {rank + 1}")
    yield page.picture(
        scalp_maps(np.array(found), channels, titles, "weight"),
        f"The sources whose power at {settings.band[0]:g} to {settings.band[1]:g} Hz each class lowers most. "
        "They are common spatial patterns of all these trials, whichever the decoder. "
        "Imagery shows over the centre of the head; a pattern at the rim is likely to be muscle or the eyes.",
    )


def over_time(data: ReportData) -> Iterator[page.Html]:
    """From the verdict's own cross-validation, unless it is of version 1, which kept no curves."""
    scores = data.figures if "over_time" in data.figures else data.scores
    curves = {name: np.array(values, dtype=float) for name, values in scores["over_time"].items()}
    figure, ((accuracy, kappa, bits),) = panels(3, height=2.6, sharex=True)
    seconds = curves["seconds"]
    accuracy.fill_between(
        seconds, curves["accuracy_low"], curves["accuracy_high"], color=BLUE, alpha=0.15, linewidth=0
    )
    accuracy.plot(seconds, curves["accuracy"], color=BLUE)
    accuracy.axhline(scores["chance"], color=GREY, linestyle="--", label="chance")
    accuracy.set(title="Accuracy, with its 95% interval", ylim=(0, 1.02))
    kappa.plot(seconds, curves["kappa"], color=BLUE)
    kappa.axhline(0, color=GREY, linestyle="--")
    kappa.set(title="Kappa", ylim=(None, 1.02), xlabel="seconds after the cue")
    bits.plot(seconds, curves["bits_continuous"], color=BLUE, label="continuous")
    bits.plot(seconds, curves["bits_nykopp"], color=ORANGE, label="discrete")
    bits.set(title="Mutual information, bits", ylim=(0, None))
    accuracy.legend(loc="lower right")
    bits.legend()
    caption = (
        "The output that the feedback bar shows, on trials that the decoder was not trained on. It ends at "
        f"the decision, with {scores['accuracy']:.0%} right. STMI is {scores['stmi']:.2f} bits a second."
    )
    if scores is not data.figures:
        caption += (
            " This older calibration's verdict used other folds; training it again makes the two agree."
        )
    yield page.picture(figure, caption)


def confusion(data: ReportData) -> Iterator[page.Html]:
    classes, counts = data.figures["classes"], data.figures["confusion"]
    rows = ([f"cued {name}", *row] for name, row in zip(classes, counts, strict=True))
    yield page.table(["", *(f"decided {name}" for name in classes)], rows)


def answers(data: ReportData) -> Iterator[page.Html]:
    rows = [row for recording in data.recordings for row in _questions(recording)]
    if rows:
        yield page.table(["Question", "Answer", "Known answer", "Confidence", "Trials", "Seconds"], rows)


def _questions(recording: Recording) -> Iterator[list[object]]:
    asked = Question.among(recording.markers)
    for (start, question), (end, _) in pairwise([*asked, (np.inf, Question(""))]):
        decisions = [decision for decision in recording.decisions if start < decision.time < end]
        known = "".join(
            each.answer for time, each in Expected.among(recording.markers) if start <= time < end
        )
        trials = sum(decision.kind == CLASS for decision in decisions)
        words = question.words or "(asked aloud)"
        if (answer := next((each for each in decisions if each.kind == ANSWER), None)) is None:
            yield [words, "not finished", known, "", trials, ""]
        elif answer.value == UNSURE:
            yield [words, "cannot tell", known, "", trials, round(answer.time - start)]
        else:
            yield [words, answer.value, known, f"{answer.confidence:.0%}", trials, round(answer.time - start)]


def _if_cued(section: Section) -> Section:
    """Where the participant chose the classes, there is no truth to draw against."""

    def drawn(data: ReportData) -> Iterator[page.Html]:
        markers = [marker for recording in data.recordings for marker in recording.markers]
        if not Question.among(markers) and all(cue.name != ANY for _, cue in Cue.among(markers)):
            yield from section(data)

    return drawn


SECTIONS: dict[str, Section] = {
    "Answers": answers,
    "Time-frequency maps": _if_cued(rhythms),
    "Spatial patterns": _if_cued(patterns),
    "Over the trial": _if_cued(over_time),
    "Confusion": _if_cued(confusion),
}
