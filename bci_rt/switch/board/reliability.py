"""How far a participant's switch can be trusted: its hit rate, false rate and delay."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.framework.decoder import Model
from bci_rt.switch.settings import SwitchSettings

_HIT_RATES = (0.3, 0.85)
"""Limits of the assumed hit rate. Even with a perfect calibration, people let an offer pass now and then."""
_LEAST_FALSE_PER_MINUTE = 0.3
_LEAST_SPREAD = 0.35
"""Seconds. The time to recognise an item varies more than the time to answer a calibration's cue."""
_LEARNING_RATE = 0.03
_DISTURBED_RATES = (2.0, 5.0, 12.0)
_RATE_PRIOR = (0.9, 0.05, 0.035, 0.015)
"""Of the calibration's false rate, and of each disturbed one."""
_STEADY_MINUTES = 10.0
"""For about so long, the false rate is expected to stay as it is."""
_COUNTED_MINUTES = 3.0
_HOPELESS, _HOPEFUL = 4.0, 3.0
"""False activations a minute. From the first a call would take minutes, and under the second it is over."""


@dataclass(frozen=True)
class Reliability:
    """A statistical model of one participant's switch.

    Attributes:
        hit_rate: the share of tries that give an activation.
        false_per_minute: activations a minute without a try.
        delay, spread: mean and standard deviation of the seconds from a cue to its activation.
        refractory: seconds after an activation in which there can be no other.
    """

    hit_rate: float
    false_per_minute: float
    delay: float
    spread: float
    refractory: float

    @classmethod
    def measured(cls, model: Model | None, settings: SwitchSettings) -> "Reliability":
        """From a calibration's cross-validated figures, with a margin for how few trials they rest on."""
        if model is None or model.verdict is None:
            raise BciError("The board needs to know how well the switch works. Calibrate the switch again.")
        figures = model.verdict.figures
        delays = [latency for latency in figures["latencies"] if latency is not None] or list(
            settings.hit_window
        )
        hit_rate = (figures["hits"] + 1) / (figures["intents"] + 2)
        false_per_minute = (figures["false_activations"] + 0.5) / max(figures["idle_minutes"], 0.5)
        return cls(
            float(np.clip(hit_rate, *_HIT_RATES)),
            max(false_per_minute, _LEAST_FALSE_PER_MINUTE),
            float(np.median(delays)),
            max(float(np.std(delays)), _LEAST_SPREAD),
            settings.refractory,
        )

    def after_seeing(self, lateness: float) -> "Reliability":
        """Move the mean delay a little, after an activation that came `lateness` seconds later than it."""
        return replace(self, delay=self.delay + _LEARNING_RATE * lateness)


class FalseRate:
    """What the board believes of the false rate now: a hidden Markov model over a few rates.

    The weight of the rate λ is multiplied by exp(−λt) in t minutes of listening, and by λ at an activation,
    while it drifts back to its prior. That takes every activation as false. If a certain item is wanted,
    an activation multiplies it by λ + h instead, where h is the rate at which that item's offers were
    expected to be answered then. So each item that may have caused one has weights of its own.

    Attributes:
        overwhelming: whether so many activations have led to nothing that there is no way to call.
    """

    def __init__(self, calibrated: float) -> None:
        self._rates = np.maximum([0, *_DISTURBED_RATES], calibrated)
        self._weights = np.array([_RATE_PRIOR])
        """(1 + items, rates). The first row is for wanting nothing, and sums to 1."""
        self._keys: list[str] = []
        self._minutes = 0.0
        self._unclaimed: deque[float] = deque()
        self.overwhelming = False

    @property
    def per_minute(self) -> float:
        return float(self._weights[0] @ self._rates)

    def ratios(self) -> dict[str, float]:
        """How many times likelier the activations are if an item is wanted, where that is not 1."""
        return dict(zip(self._keys, self._weights[1:].sum(axis=1).tolist(), strict=True))

    def listen(self, seconds: float) -> None:
        """Take a stretch of time in which the switch could fire."""
        minutes = min(seconds / 60, 1)
        settled = self._weights.sum(axis=1, keepdims=True) * _RATE_PRIOR
        self._weights += minutes / _STEADY_MINUTES * (settled - self._weights)
        self._weigh(np.exp(-minutes * self._rates))
        self._minutes += minutes
        while self._unclaimed and self._unclaimed[0] < self._minutes - _COUNTED_MINUTES:
            self._unclaimed.popleft()
        limit = _HOPEFUL if self.overwhelming else _HOPELESS
        self.overwhelming = len(self._unclaimed) >= limit * _COUNTED_MINUTES

    def fired(self, hazards: Mapping[str, float]) -> None:
        """Take an activation. `hazards` has h, a minute, of the items that may have caused it."""
        new = [key for key in hazards if key not in self._keys]
        self._keys += new
        self._weights = np.vstack([self._weights, np.repeat(self._weights[:1], len(new), axis=0)])
        self._weigh(np.add.outer([0, *(hazards.get(key, 0) for key in self._keys)], self._rates))
        self._unclaimed.append(self._minutes)

    def claim(self, key: str, activations: int) -> None:
        """This item has been chosen, by so many activations."""
        own = self._weights[1 + self._keys.index(key)]
        self._weights[0] = own / own.sum()
        for _ in range(min(activations, len(self._unclaimed))):
            self._unclaimed.pop()

    def forget_items(self) -> None:
        self._weights, self._keys = self._weights[:1], []

    def _weigh(self, likelihoods: np.ndarray) -> None:
        self._weights *= likelihoods
        self._weights /= self._weights[0].sum()


@dataclass(frozen=True)
class Arrival:
    """When the activation for one try would come: a logistic distribution, whose tails forgive a slow try.

    `mean` is a time and `spread` a standard deviation, both in seconds.
    """

    mean: float
    spread: float

    @property
    def latest(self) -> float:
        """The time after which it is no longer expected."""
        return self.mean + 4 * self.spread

    def fits(self, time: float) -> bool:
        """Whether an activation at this time may well be this one."""
        return abs(time - self.mean) < 2.5 * self.spread

    def share_before(self, time: float) -> float:
        """The distribution function."""
        return 0.5 + 0.5 * math.tanh((time - self.mean) / self._scale / 2)

    def density(self, time: float) -> float:
        """Probability a second."""
        share = self.share_before(time)
        return share * (1 - share) / self._scale

    @property
    def _scale(self) -> float:
        return self.spread * math.sqrt(3) / math.pi
