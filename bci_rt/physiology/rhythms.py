"""The sensorimotor rhythms, mu and beta, whose size follows real and imagined movement."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.physiology.head import field
from bci_rt.physiology.noise import Noise

_AREAS = ((-2.0, 0.0), (0.0, 0.0), (2.0, 0.0), (-1.0, 1.5))
"""The right hand's, the feet's, the left hand's, and the left premotor."""
_MICROVOLTS = np.array([[6.0, 4.0, 6.0, 4.0], [3.5, 4.0, 3.5, 3.0]])
_LAPSES = 0.02
_RAMP_SECONDS = 0.3


@dataclass
class Modulation:
    """From `start` to `end` the log amplitudes, (mu and beta, areas), differ by `change`."""

    start: float
    end: float
    change: np.ndarray


class Rhythms:
    def __init__(self, sites: Sequence[str], rate: float, skill: float, rng: np.random.Generator) -> None:
        self._skill, self.rng = skill, rng
        self._noise = Noise([(9.5, 12.5), (18, 26)], 2, len(_AREAS), rate, rng)
        self._fields = np.array([field(sites, area, 1.3) for area in _AREAS])
        self._modulations: list[Modulation] = []
        self.lapsed = False
        """Whether the person has let the last cue pass."""

    def cue(self) -> None:
        self.lapsed = self.rng.random() < _LAPSES

    def modulate(self, start: float, seconds: float, change: Sequence[Sequence[float]]) -> Modulation:
        """`change` is that of the log amplitude of mu and of beta in each area, at full skill."""
        size = self._skill * self.rng.lognormal(0, 0.15)
        self._modulations.append(Modulation(start, start + seconds, size * np.array(change)))
        return self._modulations[-1]

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        self._modulations = [each for each in self._modulations if each.end > times[0]]
        gain = np.zeros((len(times), *_MICROVOLTS.shape))
        for each in self._modulations:
            depth = np.clip(np.minimum(times - each.start, each.end - times) / _RAMP_SECONDS, 0, 1)
            gain += depth[:, None, None] * each.change
        eeg += (self._noise(len(times)) * _MICROVOLTS * np.exp(gain)).sum(axis=1) @ self._fields
