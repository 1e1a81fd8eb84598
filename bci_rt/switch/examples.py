"""Training runs as rows, about 20 a second, labelled as movement or as idling."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.dsp.laplacian import laplacian
from bci_rt.framework.run import Run
from bci_rt.switch.features import BLOCK, BandPower, Design, History, NoiseGate, NoisePower
from bci_rt.switch.linear import mean_row
from bci_rt.switch.markers import STILL, times_of
from bci_rt.switch.metrics import Timeline
from bci_rt.switch.novelty import NoveltyGate, Reference, WindowCovariances
from bci_rt.switch.settings import SwitchSettings

FOLDS = 5
_ROWS_A_SECOND = 20
_LINGER = 1.0
"""Seconds past the hit window in which a rebound may go on, and so is no example of idling."""
_FEWEST_SECONDS = 10
_TOO_LITTLE_IDLING = (
    f"Less than {_FEWEST_SECONDS} s of clean EEG lie outside the hit windows, too little to learn idling "
    "from. Check the signal, shorten hit_window, or add a recording of rest."
)

Cues = list[np.ndarray]
"""The times of one kind of cue, in each run."""


@dataclass(frozen=True)
class Fitted:
    """A decoder that was fitted to all the examples.

    Attributes:
        design, slow: of its band power, and of its slow potential if it uses that.
        scores: (rows,), each by a classifier that did not see its fold.
        latency: seconds from a cue to the moment at which the score is meant to peak.
        is_probit: whether the normal distribution function turns a score into a probability.
    """

    design: Design
    arrays: dict[str, np.ndarray]
    scores: np.ndarray
    latency: float
    slow: Design | None = None
    is_probit: bool = False


class Examples:
    """The rows of all the runs, in their order. Each mask and each array of values has one entry a row.

    Attributes:
        rate: rows a second. A row stands for `step` samples.
        moves, stills: the cues to move and to keep still.
        noise, reference: what the noise and the EEG are like, by which `blocked` masks the artefacts.
        usable: the mask of rows that are scored and not blocked.
        negative: the mask of rows to learn idling from. The movement before its hit window is among them.
        power: the log power of the Laplacian, (rows, bands).
        latencies: the earliest and the latest that a decoder may aim at, in seconds after a cue. At the very
            ends of the hit window, half of the activations would fall outside it.
        latency: seconds from a cue to the end of the window in which power rises most.
        peaks: the number of the row at that latency, for each usable movement.
        fold: each row's fold. They are cut between trials, so that each has a fifth of the movements.
    """

    def __init__(self, runs: Sequence[Run], site: str, design: Design, settings: SwitchSettings) -> None:
        self.runs, self.design = runs, design
        self.step = round(runs[0].rate / _ROWS_A_SECOND)
        self.rate = runs[0].rate / self.step
        self._ends = np.cumsum([len(run.eeg) // self.step for run in runs])
        self.laplacian = laplacian(site, runs[0].channels)
        self.bad = np.concatenate([self._by_row(run.eeg.bad).any(axis=1) for run in runs])
        self.timelines = [
            Timeline(run, self._by_row(run.eeg.times)[:, -1], bad, self.rate, settings)
            for run, bad in zip(runs, self.split(self.bad), strict=True)
        ]
        self.moves = [line.cues for line in self.timelines]
        self.stills = [times_of(STILL, run.markers) for run in runs]
        self.intents = sum(map(len, self.moves))
        if self.intents < FOLDS:
            raise BciError(
                f"The switch needs at least {FOLDS} cued movements to train on, and found {self.intents}. "
                "Give a calibration or a prompted test: free use has no cues.",
                remedy="Name another program's cue, as in --events T2=move.",
            )
        self._find_noise(settings)
        self._find_novelty(settings)
        self.usable = ~self.blocked & np.concatenate([line.scored for line in self.timelines])
        start, end = settings.hit_window
        near = np.concatenate([line.within(line.cues, start, end + _LINGER) for line in self.timelines])
        self.negative = self.usable & ~near
        if self.negative.sum() < _FEWEST_SECONDS * self.rate:
            raise BciError(_TOO_LITTLE_IDLING)

        self.power = self.rows_of(lambda rate: BandPower(design, self.laplacian[:, None], rate))
        margin = min(0.5, (end - start) / 4)
        self.latencies = (start + margin, end - margin)
        self.latency = self._time_rebound()
        self.peaks = self.rows_after(self.moves, self.latency)
        if len(self.peaks) < FOLDS:
            raise BciError(
                f"Only {len(self.peaks)} of {self.intents} movements are free of gaps, faulty leads and "
                f"artefacts, and {FOLDS} are needed. Check the signal, and calibrate again."
            )
        lead = round((self.latency + 1) * self.rate)  # a trial begins a second before its cue
        cuts = [part[0] - lead for part in np.array_split(self.peaks, FOLDS)[1:]]
        self.fold = np.searchsorted(cuts, np.arange(len(self.bad)), "right")

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """The rows of each run."""
        return np.split(values, self._ends[:-1])

    def whole_rows(self, seconds: float) -> float:
        """The nearest duration that is a whole number of rows, and so means the same in use."""
        return round(seconds * self.rate) / self.rate

    def rows_after(self, cues: Cues, latency: float) -> np.ndarray:
        """The numbers of the usable rows that lie `latency` seconds after a cue."""
        found = []
        for line, times, first in zip(self.timelines, cues, [0, *self._ends[:-1]], strict=True):
            at = np.searchsorted(line.times, times + latency)
            found.append(first + at[at < len(line.times)])
        rows = np.unique(np.concatenate(found))
        return rows[self.usable[rows]]

    def near(self, rows: np.ndarray, start: float, end: float) -> np.ndarray:
        """The mask of usable rows from `start` to `end` seconds after any of these row numbers."""
        nearby = rows[:, None] + np.arange(round(start * self.rate), round(end * self.rate) + 1)
        return self.usable & np.isin(np.arange(len(self.usable)), nearby)

    def around(self, start: float, end: float) -> np.ndarray:
        """The mask of usable rows from `start` to `end` seconds after a rebound's peak."""
        return self.near(self.peaks, start, end)

    def delayed(self, scores: np.ndarray, seconds: float) -> np.ndarray:
        """Each run's scores, `seconds` later and with zeros before them."""
        rows = round(seconds * self.rate)
        return np.concatenate([np.pad(part, (rows, 0))[: len(part)] for part in self.split(scores)])

    def without_cue_response(self, scores: np.ndarray, latency: float) -> np.ndarray:
        """The scores as they would be in free use, where no cue adds to a movement's score.

        Whatever a cue to keep still adds on average is taken from the scores after each cue to move.
        """
        scores = scores - (idle := scores[self.negative].mean())
        for after in np.arange(0, latency + 2 * _LINGER, 1 / self.rate):
            added = max(mean_row(scores[self.rows_after(self.stills, after)]), 0)
            scores[self.rows_after(self.moves, after)] -= added
        return scores + idle

    def blocks(self, run: Run, rows: int = 1) -> Iterator[np.ndarray]:
        """A run's EEG (samples, channels), in pieces that are whole multiples of so many rows."""
        unit = rows * self.step
        end = len(run.eeg) // unit * unit
        return (run.eeg.data[at : min(at + 64 * unit, end)] for at in range(0, end, 64 * unit))

    def rows_of(self, make: Callable[[float], Callable[[np.ndarray], np.ndarray]]) -> np.ndarray:
        """A stage's output at the last sample of each row. `make` builds one for each run, from its rate."""
        parts = []
        for run in self.runs:
            stage = make(run.rate)
            parts += [stage(block)[self.step - 1 :: self.step].copy() for block in self.blocks(run)]
        return np.concatenate(parts)

    def history(self, design: Design, values: np.ndarray, baseline: np.ndarray) -> np.ndarray:
        """What a classifier sees of `values` (rows, features): (rows, lags × features)."""
        parts = []
        for rows in self.split(np.arange(len(values))):
            history = History(design, baseline, self.rate)
            for block in (rows[at : at + BLOCK] for at in range(0, len(rows), BLOCK)):
                parts.append(history(values[block], self._frozen[block], self.blocked[block]))
        return np.concatenate(parts)

    def _by_row(self, samples: np.ndarray) -> np.ndarray:
        return samples[: len(samples) // self.step * self.step].reshape(-1, self.step)

    def _find_noise(self, settings: SwitchSettings) -> None:
        noise = self.rows_of(lambda rate: NoisePower(self.laplacian, rate))
        self.noise = np.median(noise if self.bad.all() else noise[~self.bad], axis=0)
        drift, settling = self.design.drift, self.design.settling(self.runs[0].rate)
        self.blocked = np.concatenate(
            [
                NoiseGate(self.noise, drift, settings.muscle_limit, settling, self.rate)(part, bad)
                for part, bad in zip(self.split(noise), self.split(self.bad), strict=True)
            ]
        )

    def _find_novelty(self, settings: SwitchSettings) -> None:
        """Learn what the EEG is like, from windows of a second, and block what is not like that."""
        numbers = self.split(np.arange(len(self.bad)))
        covariances: list[np.ndarray] = []
        middles = []
        for run, rows in zip(self.runs, numbers, strict=True):
            stage = WindowCovariances(len(self.laplacian), _ROWS_A_SECOND * self.step, run.rate)
            covariances += map(stage, self.blocks(run, _ROWS_A_SECOND))
            middles.append(rows[_ROWS_A_SECOND - 1 :: _ROWS_A_SECOND] - _ROWS_A_SECOND // 2)
        middle = np.concatenate(middles)
        clean = ~(self.blocked[middle] | self.blocked[middle + _ROWS_A_SECOND // 2])
        if clean.sum() < _FEWEST_SECONDS:
            raise BciError(_TOO_LITTLE_IDLING)
        movements = [
            np.flatnonzero(np.isin(middle[clean], rows[line.within(np.array([cue]), *settings.hit_window)]))
            for line, rows in zip(self.timelines, numbers, strict=True)
            for cue in line.cues
        ]
        self.reference = Reference.learn(np.concatenate(covariances)[clean], movements)
        parts = zip(self.split(self.rows_of(self.reference.power)), self.split(self.bad), strict=True)
        novel, foreign = np.hstack([NoveltyGate(self.reference, self.rate)(*part) for part in parts])
        self.blocked, self._frozen = self.blocked | novel, self.bad | foreign

    def _time_rebound(self) -> float:
        idle = self.power[self.negative]
        standard = (self.power - idle.mean(axis=0)) / (idle.std(axis=0) + 1e-9)

        def rise(latency: float) -> float:
            rows = self.rows_after(self.moves, latency)
            return float(np.sum(np.maximum(standard[rows].sum(axis=0), 0) ** 2))

        return round(float(max(np.arange(self.latencies[0], self.latencies[1] + 1e-6, 0.1), key=rise)), 3)
