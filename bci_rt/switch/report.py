"""The report's sections on the foot switch and its board."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import sosfiltfilt

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import read
from bci_rt.dsp.filters import butterworth
from bci_rt.dsp.laplacian import laplacian
from bci_rt.figures import page
from bci_rt.figures.plots import (
    BLUE,
    GREEN,
    GREY,
    RED,
    epochs_after,
    motor_hertz,
    panels,
    power_change,
    scalp_maps,
    time_frequency,
)
from bci_rt.framework.decoder import Model
from bci_rt.framework.report import ReportData
from bci_rt.framework.run import Run
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.decoder import SwitchDecoder
from bci_rt.switch.features import foot_site
from bci_rt.switch.markers import MOVE, STILL, Chosen, Free, Offer, Scanning, times_of
from bci_rt.switch.metrics import match
from bci_rt.switch.settings import SwitchSettings

_BEFORE = -1.25
_SLOW_ENDS = 3.0
"""Seconds from the cue to the start of both pictures, and to the end of the slow potential's."""
_BETA = np.arange(16.0, 31, 3)
_STEP = 0.2
_MOST_POINTS = 20_000
"""The timeline has a point every `_STEP` seconds, or fewer if there would be more than this."""
_MODES = {Mode.HOME: "Main menu", Mode.LETTERS: "Letters", Mode.MENU: "Menu", Mode.WAKING: "Waking"}
_HEADER = ("Minute", "Page", "Chosen", "Seconds", "Offers in all", "Offers of the chosen item")


def selections(data: ReportData) -> Iterator[page.Html]:
    markers = [marker for recording in data.recordings for marker in recording.markers]
    if not (scans := Scanning.among(markers)):
        return
    rows = _selection_rows(markers, scans[0][0])
    sleeps = sum(scan.mode is Mode.WAKING for _, scan in scans)
    woken = sum(row[1] == _MODES[Mode.WAKING] for row in rows)
    yield page.paragraph(
        f"Selections: {len(rows)}. Activations in sleep: {sleeps}, of which {woken} led to waking or a "
        "call. If an item often needs more than five offers, the switch misses many tries: calibrate again."
    )
    if rows:
        yield page.table(_HEADER, rows)


def _selection_rows(markers: Sequence[Marker], start: float) -> list[tuple[str, str, str, int, int, int]]:
    rows = []
    began, mode, offers = start, Mode.HOME, list[str]()
    for marker in markers:
        match read(marker, (Scanning, Offer, Chosen)):
            case Scanning(mode=mode):
                began, offers = marker.time, []
            case Offer(key=key):
                offers.append(key)
            case Chosen(key=key, label=label):
                minute, seconds = f"{(marker.time - start) / 60:.1f}", round(marker.time - began)
                rows.append((minute, _MODES[mode], label, seconds, len(offers), offers.count(key)))
    return rows


def response(data: ReportData) -> Iterator[page.Html]:
    runs, window = data.runs, data.settings.hit_window
    channels, rate = runs[0].channels, runs[0].rate
    if not any(len(times_of(MOVE, run.markers)) for run in runs):
        return
    site = foot_site(channels) or channels[0]
    epochs, hertz = epochs_after(runs, MOVE, _BEFORE, window[1] + 0.75), motor_hertz(rate)
    seconds, (decibels,) = power_change(laplacian(site, channels)[None] @ epochs, rate, _BEFORE, hertz)
    figure, ((panel, beside),) = panels(2)
    _draw_slow_waves(beside, runs, site)
    image = time_frequency(panel, seconds, hertz, decibels, float(np.abs(decibels).max()))
    for edge in window:
        panel.axvline(edge, color="black", linestyle="--", linewidth=0.8)
    panel.set(xlabel="seconds after the cue", ylabel="Hz")
    figure.colorbar(image, ax=panel, label="dB")
    yield page.picture(
        figure,
        f"{site} after a Laplacian filter, over {len(epochs)} movements. Left: power against the second "
        "before the cue; red within the dashed hit window is the rebound. Right: the slow potential; "
        "a wave that also follows the cue to stay is a response to the cue, and of no use to the switch.",
    )
    inside = (seconds >= window[0]) & (seconds <= window[1])
    peak = seconds[inside][decibels[hertz >= _BETA[0]].mean(axis=0)[inside].argmax()]
    common = epochs.mean(axis=1, keepdims=True) if len(channels) > 8 else 0
    beta = power_change(epochs - common, rate, _BEFORE, _BETA)[1].mean(axis=1)
    moments = [peak / 3, 2 * peak / 3, peak]
    values = np.array([beta[:, np.abs(seconds - moment) < 0.3].mean(axis=1) for moment in moments])
    yield page.picture(
        scalp_maps(values, channels, [f"{moment:.1f} s" for moment in moments], "dB"),
        "Power at 16 to 30 Hz, up to the rebound's peak. The feet's area lies under the middle of the head.",
    )


def _draw_slow_waves(panel: Axes, runs: list[Run], site: str) -> None:
    channels, rate = runs[0].channels, runs[0].rate
    for cue, name, colour in ((MOVE, "lift", BLUE), (STILL, "stay", GREY)):
        try:
            epochs = epochs_after(runs, cue, _BEFORE, _SLOW_ENDS)
        except BciError:  # this protocol has no cues to keep still
            continue
        mean = laplacian(site, channels) @ epochs.mean(axis=0)
        wave = sosfiltfilt(butterworth(0, 4, 2, rate), mean, padtype="even", padlen=round(rate))
        seconds = _BEFORE + np.arange(len(wave)) / rate
        panel.plot(seconds, wave - wave[seconds < -0.5].mean(), color=colour, label=f"{name} ({len(epochs)})")
        panel.legend()
    panel.axvline(0, color="black", linewidth=0.8)
    panel.set(xlabel="seconds after the cue", ylabel="µV")


def roc(data: ReportData) -> Iterator[page.Html]:
    figures = data.figures
    if not figures["intents"]:
        if data.settings.board:
            return
        raise BciError("No movement was cued, so nobody knows which activations were meant.")
    curve = figures["roc"][1:]  # at a threshold of 0 it is always on
    figure, (axes,) = panels(2, sharey=True)
    for panel, key, label in zip(
        axes, ("fpr", "false_per_minute"), ("FPR", "false activations a minute"), strict=True
    ):
        panel.plot([point[key] for point in curve], [point["tpr"] for point in curve], ".-", color=BLUE)
        panel.plot(
            figures[key], figures["tpr"], "o", color=RED, markersize=9, fillstyle="none", label="as set"
        )
        reach = max(0.1 if key == "fpr" else 1.0, *(point[key] for point in curve))
        panel.set(xlabel=label, xlim=(-0.03 * reach, 1.03 * reach), ylim=(-0.04, 1.04))
    axes[0].set_ylabel("TPR")
    axes[1].legend(loc="lower right")
    yield page.picture(figure, "Hits against false activations, for thresholds from 0.05 to 1.")


def _trace(model: Model, settings: SwitchSettings, run: Run) -> tuple[np.ndarray, np.ndarray]:
    """Rows of time, probability and threshold, and the activations, within the run's own span."""
    decoder = SwitchDecoder(model, settings)
    for marker in run.markers:
        decoder.mark(marker)
    rows, fired = [], []
    for block in run.eeg.blocks(max(round(_STEP * run.rate), len(run.eeg) // _MOST_POINTS)):
        decisions = decoder.push(block)
        if run.span[0] <= block.times[-1] < run.span[1]:
            fired += [decision.time for decision in decisions]
            rows.append((block.times[-1], decoder.evidence["probability"], decoder.evidence["threshold"]))
    return np.array(rows).reshape(-1, 3), np.array(fired)


def timeline(data: ReportData) -> Iterator[page.Html]:
    window = data.settings.hit_window
    figure, ((panel,),) = panels(1, height=2.6)
    elapsed, free = 0.0, False
    for model, run in data.unseen:
        rows, fired = _trace(model, data.settings, run)
        cues = times_of(MOVE, run.markers)
        free |= bool(Free.among(run.markers))
        shift, spare = elapsed - run.span[0], match(fired, cues, window)[1]
        panel.broken_barh(
            [(cue + shift + window[0], window[1] - window[0]) for cue in cues], (0, 1), color="#dfeee5"
        )
        panel.plot(rows[:, 0] + shift, rows[:, 1], color=BLUE, linewidth=0.7)
        panel.plot(rows[:, 0] + shift, rows[:, 2], color=GREY, linewidth=0.8, linestyle="--")
        panel.scatter(
            fired + shift,
            np.full(len(fired), 1.07),
            marker="v",
            c=np.where(spare, BLUE if free else RED, GREEN).tolist(),
        )
        elapsed += run.span[1] - run.span[0]
    panel.set(xlabel="seconds", ylabel="probability", xlim=(0, elapsed), ylim=(0, 1.13))
    caption = "Evidence, the dashed threshold, and activations."
    caption += "" if free else " Hit windows are shaded; green activations are hits and red ones false."
    if not data.model:
        caption += (
            " Each stretch has a decoder and a threshold trained without it, so the counts can differ from "
            "the verdict's."
        )
    yield page.picture(figure, caption)


SECTIONS = {
    "Switch board": selections,
    "The response to a movement": response,
    "ROC": roc,
    "Timeline": timeline,
}
