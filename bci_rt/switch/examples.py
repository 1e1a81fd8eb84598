"""Training runs as rows, about 20 a second: which show the rebound, and which do not."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.dsp.laplacian import laplacian
from bci_rt.framework.run import Run
from bci_rt.switch.features import BLOCK, SITE, BandPower, Design, History, NoisePower, Screen
from bci_rt.switch.metrics import Timeline
from bci_rt.switch.settings import SwitchSettings

FOLDS = 5
_ROWS_A_SECOND = 20
_LINGER = 1.0
"""Seconds past the hit window in which a rebound may go on, and so is no example of idling."""


@dataclass(frozen=True)
class Fitted:
    """A classifier of all the examples, and each row's score by one that did not see its fold."""

    arrays: dict[str, np.ndarray]
    scores: np.ndarray
    is_probit: bool = False


class Examples:
    """Every array has one entry for each row of all the runs, in their order.

    Attributes:
        power: of the Laplacian in each band.
        latency: seconds from a cue to the end of the window in which power rises most.
        peaks: the row at that latency, for each usable trial.
        negative: rows to learn idling from; the movement itself is among them.
        fold: cut between trials, so that each fold has a fifth of them.
    """

    def __init__(self, runs: Sequence[Run], design: Design, settings: SwitchSettings) -> None:
        self.runs, self.design = runs, design
        self.step = round(runs[0].rate / _ROWS_A_SECOND)
        self.rate = runs[0].rate / self.step
        self._ends = np.cumsum([len(run.eeg) // self.step for run in runs])
        self.laplacian = laplacian(SITE, runs[0].channels)
        self.bad = np.concatenate([self._by_row(run.eeg.bad).any(axis=1) for run in runs])
        self.timelines = [
            Timeline(run, self._by_row(run.eeg.times)[:, -1], bad, self.rate, settings)
            for run, bad in zip(runs, self.split(self.bad), strict=True)
        ]
        self.intents = sum(len(line.cues) for line in self.timelines)
        if self.intents < FOLDS:
            raise BciError(
                f"The switch needs at least {FOLDS} cued movements to train on, and found {self.intents}. "
                "Give a calibration or a prompted test (free use has no cues), or name another program's "
                "cue, as in --events T2=move."
            )
        self._screen(settings)
        usable = ~self.blocked & np.concatenate([line.scored for line in self.timelines])
        start, end = settings.hit_window
        near = np.concatenate([line.within(line.cues, start, end + _LINGER) for line in self.timelines])
        self.negative = usable & ~near
        self._usable = usable
        if self.negative.sum() < 10 * self.rate:
            raise BciError(
                "Less than 10 s of clean EEG lie outside the hit windows, too little to learn idling from. "
                "Check the signal with `bci-rt check`, shorten hit_window, or add a recording of rest."
            )

        self.power = self.band_power(self.laplacian[:, None])
        self.latency = self._time_rebound(start, end)
        self.peaks = self._rows_at(self.latency)
        if len(self.peaks) < FOLDS:
            raise BciError(
                f"Only {len(self.peaks)} of {self.intents} movements are free of gaps, faulty leads and "
                f"muscle noise, and {FOLDS} are needed. Check the signal with `bci-rt check`, and "
                "calibrate again."
            )
        cuts = [part[0] - round(self.latency * self.rate) for part in np.array_split(self.peaks, FOLDS)[1:]]
        self.fold = np.searchsorted(cuts, np.arange(len(usable)), "right")

    def split(self, rows: np.ndarray) -> list[np.ndarray]:
        """Run by run."""
        return np.split(rows, self._ends[:-1])

    def around(self, start: float, end: float) -> np.ndarray:
        """Which usable rows lie from `start` to `end` seconds after a peak."""
        rows = self.peaks[:, None] + np.arange(round(start * self.rate), round(end * self.rate) + 1)
        return self._usable & np.isin(np.arange(len(self._usable)), rows)

    def blocks(self, run: Run) -> Iterator[np.ndarray]:
        """A run's EEG, in pieces of whole rows."""
        whole = run.eeg[: len(run.eeg) // self.step * self.step]
        return (block.data for block in whole.blocks(64 * self.step))

    def band_power(self, spatial: np.ndarray) -> np.ndarray:
        return self._through(lambda rate: BandPower(self.design, spatial, rate))

    def features(self, power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The usual level of these powers, and what the classifier sees of them."""
        usual = np.median(power[self.negative], axis=0)
        parts = []
        for rows in self.split(np.arange(len(power))):
            history = History(self.design, usual, self.rate)
            for block in (rows[at : at + BLOCK] for at in range(0, len(rows), BLOCK)):
                parts.append(history(power[block], self.bad[block], self.blocked[block]))
        return usual, np.concatenate(parts)

    def _by_row(self, samples: np.ndarray) -> np.ndarray:
        return samples[: len(samples) // self.step * self.step].reshape(-1, self.step)

    def _through(self, make: Callable[[float], Callable[[np.ndarray], np.ndarray]]) -> np.ndarray:
        """What a fresh stage gives at the last sample of each row."""
        parts = []
        for run in self.runs:
            stage = make(run.rate)
            parts += [stage(block)[self.step - 1 :: self.step].copy() for block in self.blocks(run)]
        return np.concatenate(parts)

    def _screen(self, settings: SwitchSettings) -> None:
        noise = self._through(lambda rate: NoisePower(self.laplacian, rate))
        self.noise = np.median(noise if self.bad.all() else noise[~self.bad], axis=0)
        settling = self.design.settling(self.runs[0].rate)
        self.blocked = np.concatenate(
            [
                Screen(self.noise, self.design.drift, settings.muscle_limit, settling, self.rate)(part, bad)
                for part, bad in zip(self.split(noise), self.split(self.bad), strict=True)
            ]
        )

    def _rows_at(self, latency: float) -> np.ndarray:
        """The usable rows this long after a cue."""
        found = []
        for line, rows in zip(self.timelines, self.split(np.arange(len(self.bad))), strict=True):
            at = np.searchsorted(line.times, line.cues + latency)
            found.append(rows[at[at < len(rows)]])
        rows = np.unique(np.concatenate(found))
        return rows[self._usable[rows]]

    def _time_rebound(self, start: float, end: float) -> float:
        """Not at the very ends of the hit window, where half of the activations would fall outside it."""
        margin = min(0.5, (end - start) / 4)
        idle = self.power[self.negative]
        standard = (self.power - idle.mean(axis=0)) / (idle.std(axis=0) + 1e-9)

        def rise(latency: float) -> float:
            return float(np.sum(np.maximum(standard[self._rows_at(latency)].sum(axis=0), 0) ** 2))

        return round(float(max(np.arange(start + margin, end - margin + 1e-6, 0.1), key=rise)), 3)
