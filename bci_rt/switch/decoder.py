"""The switch in use: a probability for every sample, then dwell and refractory time."""

from bisect import insort
from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import expit, ndtr

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Threshold
from bci_rt.dsp.dwell import Dwell
from bci_rt.framework.decoder import Model
from bci_rt.learning.pcvm import KernelSum
from bci_rt.switch.features import (
    BLOCK,
    BandPower,
    Design,
    History,
    NoiseGate,
    NoisePower,
    SlowPotential,
    slow_sources,
)
from bci_rt.switch.markers import ACTIVATION, MOVE
from bci_rt.switch.novelty import NoveltyGate, Reference, WindowCovariances
from bci_rt.switch.settings import SwitchSettings

VERSION = 3
"""Of a model's parameters and arrays. Version 2 has no test of novelty, and 1 no slow potential either."""
_REFERENCE_SECONDS = 15
_FAMILIAR = 0.7
"""The root mean square by which the classifier's log powers may be off in a stretch that passes for EEG."""


def scorer(arrays: Mapping[str, np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    """The stored classifier, linear or kernel: features (rows, features) to scores (rows,)."""
    weights, bias = arrays["weights"], float(arrays["bias"])
    if "vectors" in arrays:
        return KernelSum(arrays["vectors"], weights, bias, float(arrays["width"]))
    return lambda features: features @ weights + bias


def probability(scores: np.ndarray, sigmoid: list[float] | None) -> np.ndarray:
    """Scores to probabilities, by a fitted slope and offset. A PCVM has none: its scores are probits."""
    return ndtr(scores) if sigmoid is None else expit(sigmoid[0] * scores + sigmoid[1])


def threshold_and_dwell(model: Model, settings: SwitchSettings) -> tuple[float, float]:
    """As trained, unless the settings give them. The dwell is in seconds."""
    return (
        model.parameters["threshold"] if settings.threshold is None else settings.threshold,
        model.parameters["dwell"] if settings.dwell is None else settings.dwell,
    )


class _SlowScore:
    """What the slow potential adds to the score of each sample."""

    def __init__(self, design: Design, arrays: Mapping[str, np.ndarray], rate: float) -> None:
        self._spatial, self._weights = arrays["slow_spatial"], arrays["slow_weights"]
        self._potential = SlowPotential(design, len(self._spatial), rate)
        self._history = History(design, np.zeros(self._spatial.shape[1]), rate)

    def __call__(self, chunk: Chunk, frozen: np.ndarray, blocked: np.ndarray) -> np.ndarray:
        sources = slow_sources(self._potential(chunk.data), self._spatial)
        return self._history(sources, frozen, blocked) @ self._weights


class _Novelty:
    """Takes a chunk and the classifier's log power of it, and gives the two masks of `NoveltyGate`.

    A model that is older than the test learns its reference from the first stretch of clean signal in
    which that power is about as in the calibration. Until then nothing is novel.
    """

    def __init__(self, model: Model, settings: SwitchSettings) -> None:
        self._rate, self._baseline = model.rate, model.arrays["usual"]
        self._stages: tuple[BandPower, NoveltyGate] | None = None
        self._stretch: list[tuple[np.ndarray, np.ndarray, np.ndarray]] | None = None
        self._missing = self._length = _REFERENCE_SECONDS * round(model.rate)
        if reference := Reference.stored(model.arrays):
            self._use(reference)
        elif settings.screen_old_calibrations:
            self._stretch = []

    def __call__(self, chunk: Chunk, power: np.ndarray) -> np.ndarray:
        masks = np.zeros((2, len(chunk)), bool)
        if self._stretch is not None:
            start = min(self._missing, len(chunk))
            self._stretch.append((chunk.data[:start].copy(), power[:start], chunk.bad[:start].copy()))
            self._missing -= start
            if not self._missing:
                self._learn(*map(np.concatenate, zip(*self._stretch, strict=True)))
                if start < len(chunk):
                    masks[:, start:] = self(chunk[start:], power[start:])
        elif self._stages:
            masks[:] = self._stages[1](self._stages[0](chunk.data), chunk.bad)
        return masks

    def _learn(self, eeg: np.ndarray, power: np.ndarray, bad: np.ndarray) -> None:
        self._stretch, self._missing = [], self._length
        clean = ~bad.reshape(_REFERENCE_SECONDS, -1).any(axis=1)
        departure = np.median(power - self._baseline, axis=0)
        if clean.mean() > 0.8 and np.mean(departure**2) < _FAMILIAR**2:
            covariances = WindowCovariances(eeg.shape[1], round(self._rate), self._rate)(eeg)
            self._use(Reference.learn(covariances[clean]))[0](eeg)  # so that its filters have settled

    def _use(self, reference: Reference) -> tuple[BandPower, NoveltyGate]:
        self._stretch, self._stages = None, (reference.power(self._rate), NoveltyGate(reference, self._rate))
        return self._stages


class Detector:
    """Takes 1 to `BLOCK` samples, and gives each one's probability of a movement and whether it is blocked.

    The probability of a blocked sample is 0.
    """

    def __init__(self, model: Model, settings: SwitchSettings) -> None:
        parameters, arrays, rate = model.parameters, model.arrays, model.rate
        if parameters["version"] > VERSION:
            raise BciError("This switch was calibrated by a newer bci-rt. Upgrade, or train it again.")
        design = Design(**parameters["design"])
        self._power = BandPower(design, arrays["spatial"], rate)
        self._noise = NoisePower(arrays["laplacian"], rate)
        self._gate = NoiseGate(
            arrays["noise"], design.drift, settings.muscle_limit, design.settling(rate), rate
        )
        self._novelty = _Novelty(model, settings)
        self._history = History(design, arrays["usual"], rate)
        self._score = scorer(arrays)
        slow = parameters.get("slow")
        self._slow = _SlowScore(Design(**slow), arrays, rate) if slow else None
        self._sigmoid = parameters["sigmoid"]

    def __call__(self, chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
        power = self._power(chunk.data)
        novel, foreign = self._novelty(chunk, power)
        blocked, frozen = self._gate(self._noise(chunk.data), chunk.bad) | novel, chunk.bad | foreign
        scores = self._score(self._history(power, frozen, blocked))
        if self._slow:
            scores += self._slow(chunk, frozen, blocked)
        return np.where(blocked, 0.0, probability(scores, self._sigmoid)), blocked


class SwitchDecoder:
    """Decides activations from the EEG alone. The only marker that it heeds is a change of the threshold.

    Attributes:
        screened: of the samples so far that were not flagged as bad, how many were blocked, and all.
    """

    def __init__(self, model: Model, settings: SwitchSettings) -> None:
        self._detector = Detector(model, settings)
        self._threshold, dwell = threshold_and_dwell(model, settings)
        self._dwell = Dwell(dwell, settings.refractory, model.rate)
        self._dwell(np.zeros(0, bool))  # compiles now, not on the first samples
        self._changes: list[tuple[float, float]] = []
        self.screened = (0, 0)
        self._report(0.0, blocked=True)

    def mark(self, marker: Marker) -> None:
        if moved := Threshold.of(marker):
            insort(self._changes, (marker.time, moved.value), key=lambda change: change[0])

    def push(self, chunk: Chunk) -> list[Decision]:
        decisions = []
        for block in chunk.blocks(BLOCK):
            probabilities, blocked = self._detector(block)
            for i in self._dwell(probabilities > self._thresholds(block.times)):
                decisions.append(
                    Decision(float(block.times[i]), ACTIVATION, MOVE.name, float(probabilities[i]))
                )
            rejected, seen = self.screened
            self.screened = (rejected + int((blocked & ~block.bad).sum()), seen + int((~block.bad).sum()))
            self._report(probabilities[-1], blocked[-1])
        return decisions

    def finish(self) -> list[Decision]:
        return []

    def _thresholds(self, times: np.ndarray) -> np.ndarray | float:
        if not self._changes:
            return self._threshold
        thresholds = np.full(len(times), self._threshold, dtype=float)
        while self._changes and self._changes[0][0] <= times[-1]:
            time, self._threshold = self._changes.pop(0)
            thresholds[times >= time] = self._threshold
        return thresholds

    def _report(self, latest: float, blocked: bool) -> None:
        self.evidence = {
            "probability": float(latest),
            "threshold": float(self._threshold),
            "dwell": self._dwell.filled,
            "refractory": self._dwell.resting,
            "blocked": float(blocked),
        }
