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
    ArtefactGate,
    BandPower,
    Design,
    History,
    NoisePower,
    SlowPotential,
    slow_sources,
)
from bci_rt.switch.markers import ACTIVATION, MOVE
from bci_rt.switch.settings import SwitchSettings

VERSION = 2
"""The version of a model's parameters and arrays. Version 1 is the same without the slow potential."""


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

    def __call__(self, chunk: Chunk, blocked: np.ndarray) -> np.ndarray:
        sources = slow_sources(self._potential(chunk.data), self._spatial)
        return self._history(sources, chunk.bad, blocked) @ self._weights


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
        self._gate = ArtefactGate(
            arrays["noise"], design.drift, settings.muscle_limit, design.settling(rate), rate
        )
        self._history = History(design, arrays["usual"], rate)
        self._score = scorer(arrays)
        slow = parameters.get("slow")
        self._slow = _SlowScore(Design(**slow), arrays, rate) if slow else None
        self._sigmoid = parameters["sigmoid"]

    def __call__(self, chunk: Chunk) -> tuple[np.ndarray, np.ndarray]:
        blocked = self._gate(self._noise(chunk.data), chunk.bad)
        scores = self._score(self._history(self._power(chunk.data), chunk.bad, blocked))
        if self._slow:
            scores += self._slow(chunk, blocked)
        return np.where(blocked, 0.0, probability(scores, self._sigmoid)), blocked


class SwitchDecoder:
    """Decides activations from the EEG alone. The only marker that it heeds is a change of the threshold."""

    def __init__(self, model: Model, settings: SwitchSettings) -> None:
        self._detector = Detector(model, settings)
        self._threshold, dwell = threshold_and_dwell(model, settings)
        self._dwell = Dwell(dwell, settings.refractory, model.rate)
        self._dwell(np.zeros(0, bool))  # compiles now, not on the first samples
        self._changes: list[tuple[float, float]] = []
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
