"""How far a participant's switch can be trusted: its hit rate, false rate and delay."""

import math
from collections import deque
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
_SHORT_MINUTES, _LONG_MINUTES = 1.0, 3.0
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
    """Counts the activations that have led to no selection, over the time in which the switch could fire.

    Attributes:
        overwhelming: whether there are so many that the participant has no way to call.
    """

    def __init__(self) -> None:
        self._minutes = 0.0
        self._times: deque[float] = deque()
        self.overwhelming = False

    def listen(self, seconds: float, activations: int) -> None:
        self._minutes += seconds / 60
        self._times += [self._minutes] * activations
        while self._times and self._times[0] < self._minutes - _LONG_MINUTES:
            self._times.popleft()
        limit = _HOPEFUL if self.overwhelming else _HOPELESS
        self.overwhelming = len(self._times) >= limit * _LONG_MINUTES

    def excuse(self, activations: int) -> None:
        """So many of the latest were meant after all."""
        for _ in range(min(activations, len(self._times))):
            self._times.pop()

    def per_minute(self, switch: Reliability, meant: int = 0) -> float:
        """The highest of the calibration's rate and those lately seen, without the last `meant` activations.

        The short window answers at once when an artefact begins, and the long one outlasts its lulls.
        """
        recent = sum(time > self._minutes - _SHORT_MINUTES for time in self._times)
        seen = max((recent - meant) / _SHORT_MINUTES, (len(self._times) - meant) / _LONG_MINUTES)
        return max(switch.false_per_minute, seen)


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
