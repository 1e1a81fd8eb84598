"""The speller's pictures."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, cast

import numpy as np

from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.markers import Cue, Select
from bci_rt.figures import page
from bci_rt.figures.plots import BLUE, GREY, ORANGE, panels, scalp_maps
from bci_rt.framework.report import ReportData
from bci_rt.framework.run import Run
from bci_rt.speller.analysis.training import labelled_epochs
from bci_rt.speller.decoding.epochs import EpochFormat
from bci_rt.speller.markers import KEY, Typed

_FORMAT = EpochFormat(low=0.5, high=20.0, order=2, seconds=0.8, feature_rate=80.0)
_MOST_EPOCHS = 6000
_SPANS = (0.05, 0.15, 0.25, 0.35, 0.45, 0.6)


def _as_if_cued(run: Run, decisions: list[Decision]) -> Run:
    """In free spelling only the chosen key can stand in for the wanted one."""
    openings = [time for time, _ in Select.among(run.markers)]
    chosen = {
        int(np.searchsorted(openings, d.time)) - 1: d.value
        for d in reversed(decisions)
        if d.kind == KEY and d.value
    }
    cues = {openings[i]: Cue(key).at(openings[i]) for i, key in chosen.items() if i >= 0}
    return replace(run, markers=[cues.get(m.time, m) if Select.of(m) else m for m in run.markers])


@lru_cache(maxsize=1)
def _epochs(subject: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The seconds since the flash, and the epochs of targets and of non-targets, for two sections."""
    runs = [
        _as_if_cued(run, each.decisions) for run, each in zip(subject.runs, subject.recordings, strict=True)
    ]
    try:
        data = labelled_epochs(runs, _FORMAT, _MOST_EPOCHS)
    except BciError as error:
        raise BciError("Too few flashes have a known target and good EEG.") from error
    epochs, targets = data.epochs, data.targets
    stride = _FORMAT.stride(runs[0].rate)
    return np.arange(epochs.shape[2]) * stride / runs[0].rate, epochs[targets], epochs[~targets]


def responses(subject: ReportData) -> Iterator[page.Html]:
    seconds, targets, others = _epochs(cast("Hashable", subject))
    channels = subject.runs[0].channels
    shown = list(dict.fromkeys(present(["Cz", "Pz", "PO7", "Oz"], channels) + channels))[:4]
    figure, (axes,) = panels(len(shown), sharey=True)
    for panel, name in zip(axes, shown, strict=True):
        for epochs, label, colour in ((others, "non-target", GREY), (targets, "target", ORANGE)):
            waves = epochs[:, channels.index(name)]
            mean, error = waves.mean(axis=0), waves.std(axis=0) / np.sqrt(len(waves))
            panel.fill_between(seconds, mean - error, mean + error, color=colour, alpha=0.25, linewidth=0)
            panel.plot(seconds, mean, color=colour, label=f"{label} ({len(waves)})")
        panel.set(title=name, xlabel="seconds after the flash")
    axes[0].set_ylabel("µV")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    caption = (
        "Mean responses and their standard errors. The filter, 0.5 to 20 Hz, is causal and delays the peaks "
        "a little."
    )
    if any(Typed.among(run.markers) for run in subject.runs):
        caption += " No key was cued, so the chosen key counts as the target, which flatters the difference."
    yield page.picture(figure, caption)


def maps(subject: ReportData) -> Iterator[page.Html]:
    seconds, targets, others = _epochs(cast("Hashable", subject))
    difference = targets.mean(axis=0) - others.mean(axis=0)
    values = np.array(
        [difference[:, (seconds >= a) & (seconds < b)].mean(axis=1) for a, b in pairwise(_SPANS)]
    )
    titles = [f"{1000 * a:.0f}–{1000 * b:.0f} ms" for a, b in pairwise(_SPANS)]
    yield page.picture(
        scalp_maps(values, subject.runs[0].channels, titles, "µV"),
        "The mean response to targets minus that to non-targets.",
    )


def accuracy(subject: ReportData) -> Iterator[page.Html]:
    curve = subject.figures.get("accuracy_by_repetition")
    if not curve:
        raise BciError("No key was cued, so nobody knows which were right.")
    figure, ((panel,),) = panels(1, height=2.5)
    sequences = np.arange(1, len(curve) + 1)
    panel.plot(sequences, 100 * np.array(curve), "o-", color=BLUE, clip_on=False)
    panel.set(
        xlabel="sequences", ylabel="keys right, %", ylim=(0, 100), xticks=sequences[:: 1 + len(curve) // 25]
    )
    panel.grid(axis="y", alpha=0.3)
    if subject.verdict:
        caption = (
            "Expected accuracy on this layout. It is simulated by drawing each flash's score from the "
            "cross-validated ones."
        )
    else:
        caption = (
            "Accuracy had each selection stopped after so many sequences. One that stopped sooner keeps its "
            "key."
        )
    yield page.picture(figure, caption)


SECTIONS = {"Responses to the flashes": responses, "Scalp maps": maps, "Accuracy against sequences": accuracy}
