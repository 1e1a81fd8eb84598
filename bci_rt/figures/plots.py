"""The drawings that several reports share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import mne
import numpy as np
from matplotlib.figure import Figure

from bci_rt.core.chunk import nearest_sample
from bci_rt.core.errors import BciError
from bci_rt.core.markers import Event
from bci_rt.framework.run import Run
from bci_rt.recordings.export.to_mne import scalp_places

matplotlib.use("agg")  # MNE brings in pyplot, which would look for a window system

STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
BLUE, ORANGE, GREEN, RED, GREY = "#1f66b3", "#d9820b", "#1a8a4c", "#c2372f", "#7b8496"
_FEWEST_SITES = 6
_WHOLE_HEAD = 16
"""With fewer sites a map stays near them."""
_MOST_EPOCHS = 200


def panels(columns: int, rows: int = 1, height: float = 2.8, **more: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes, (rows, columns)."""
    figure = Figure(figsize=(9.5, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **more)


def scalp_maps(values: np.ndarray, channels: Sequence[str], titles: Sequence[str], unit: str) -> Figure:
    """One map for each row of (maps, channels), on one scale; bars, where too few channels have a place."""
    figure, (axes,) = panels(len(values), height=2.3)
    places = scalp_places(channels)
    columns = [channels.index(name) for name in places]
    mapped = len(places) >= _FEWEST_SITES
    limit = float(np.abs(values[:, columns] if mapped else values).max()) or 1.0
    for panel, row, title in zip(axes, values, titles, strict=True):
        panel.set_title(title)
        if mapped:
            positions = np.array([*places.values()])
            image, _ = mne.viz.plot_topomap(
                row[columns],
                positions,
                axes=panel,
                vlim=(-limit, limit),
                cmap="RdBu_r",
                sphere=1.0,
                extrapolate="head" if len(places) >= _WHOLE_HEAD else "local",
                show=False,
            )
        else:
            panel.bar(channels, row, color=BLUE)
            panel.set(ylim=(-1.1 * limit, 1.1 * limit))
            panel.tick_params("x", rotation=90)
    if mapped:
        figure.colorbar(image, ax=axes, label=unit, shrink=0.7)
    else:
        axes[0].set_ylabel(unit)
    return figure


def epochs_after(runs: Sequence[Run], event: Event, start: float, end: float) -> np.ndarray:
    """(epochs, channels, times) of µV from `start` to `end` seconds after each marker of this event.

    Epochs with bad EEG are left out. Of very many, an even spread is taken. Each has its mean removed.
    """
    found = []
    for run in runs:
        length, eeg = round((end - start) * run.rate), run.eeg
        opens = np.array([time + start for time, each in event.among(run.markers) if each == event])
        for first in nearest_sample(eeg.times, opens[opens >= eeg.times[0]], run.rate):
            if first + length <= len(eeg) and not eeg.bad[first : first + length].any():
                found.append((eeg, slice(first, first + length)))
    if len(found) < 2:
        raise BciError(f"Fewer than two trials of {event} have good EEG.")
    spread = found[:: 1 + len(found) // _MOST_EPOCHS]
    epochs = np.array([eeg.data[samples].T for eeg, samples in spread], dtype=float)
    return epochs - epochs.mean(axis=2, keepdims=True)


def power_change(
    epochs: np.ndarray, rate: float, start: float, hertz: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Seconds, and Morlet power in dB over its level before the cue: (channels, hertz, seconds)."""
    step = max(1, round(rate / 20))
    power = mne.time_frequency.tfr_array_morlet(
        epochs, rate, hertz, n_cycles=hertz / 2, decim=step, output="avg_power", verbose="error"
    )
    seconds = start + np.arange(power.shape[-1]) * step / rate
    inner = (seconds > start + 0.25) & (seconds < seconds[-1] - 0.25)  # the wavelets reach beyond the ends
    before = power[..., inner & (seconds < 0)].mean(axis=-1, keepdims=True)
    return seconds[inner], 10 * np.log10((power[..., inner] + 1e-12) / (before + 1e-12))


def time_frequency(
    panel: Any, seconds: np.ndarray, hertz: np.ndarray, decibels: np.ndarray, limit: float
) -> Any:
    panel.axvline(0, color="black", linewidth=0.8)
    return panel.pcolormesh(
        seconds, hertz, decibels, cmap="RdBu_r", vmin=-limit, vmax=limit, shading="gouraud"
    )


def motor_hertz(rate: float) -> np.ndarray:
    return np.arange(6.0, min(36.5, 0.45 * rate))
