"""Sensorimotor rhythms, and what movement and imagery do to them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.simulation.background import Noise
from bci_rt.simulation.head import field

_AREAS = ((-2.0, 0.0), (0.0, 0.0), (2.0, 0.0), (-1.0, 1.5))
"""The right hand's, the feet's, the left hand's, and the left premotor."""
_MICROVOLTS = np.array([[6.0, 4.0, 6.0, 4.0], [3.5, 4.0, 3.5, 3.0]])

# Log amplitude change of mu and of beta in each area, at full skill.
_IMAGERY: dict[str, list[list[float]]] = {
    "left": [[0.1, 0, -1.1, 0], [0.1, 0, -0.8, 0]],
    "right": [[-1.1, 0, 0.1, 0], [-0.8, 0, 0.1, 0]],
    "foot": [[0.3, -0.9, 0.3, 0], [0, -1.0, 0, 0]],
    "close": [[-1.3, 0, -0.3, 0], [-0.2, 0, 0, 0]],
    "open": [[-0.3, 0, 0, -1.0], [-1.2, 0, 0, -0.9]],
}
_IMAGERY["hand"] = _IMAGERY["right"]
_MOVING: list[list[float]] = [[0, -0.7, 0, 0], [0, -0.8, 0, 0]]
_REBOUND: list[list[float]] = [[0, 0, 0, 0], [0, 1.5, 0, 0]]
_LAPSES = 0.02
_RAMP = 0.3


@dataclass
class _Effect:
    start: float
    end: float
    change: np.ndarray


class Motor:
    """Imagines what is cued until `relax`, moves its feet at `cue:move`, and at will after `free`."""

    def __init__(self, sites: Sequence[str], rate: float, skill: float, rng: np.random.Generator) -> None:
        self._skill, self._rng = skill, rng
        self._rhythms = Noise([(9.5, 12.5), (18, 26)], 2, len(_AREAS), rate, rng)
        self._fields = np.array([field(sites, area, 1.3) for area in _AREAS])
        self._effects: list[_Effect] = []
        self._next_move = np.inf

    def see(self, marker: Marker) -> None:
        if marker.kind in ("relax", "pause"):
            for effect in self._effects:
                if effect.end - effect.start > 5:  # imagery, not a movement
                    effect.end = min(effect.end, marker.time + 0.3)
        elif marker.kind == "free":
            self._next_move = min(self._next_move, marker.time + self._rng.uniform(5, 10))
        elif marker.kind == "cue":
            self._next_move = np.inf
            if self._rng.random() < _LAPSES:
                return
            if marker.details == "move":
                self.move_feet(marker.time)
            elif marker.details in _IMAGERY:
                self._add(marker.time + self._rng.uniform(0.2, 0.5), 6.0, _IMAGERY[marker.details])

    def move_feet(self, time: float) -> None:
        start = time + self._rng.uniform(0.15, 0.35)
        self._add(start, 1.3, _MOVING)
        self._add(start + 1.35, 1.6, _REBOUND)

    def _add(self, start: float, seconds: float, change: Sequence[Sequence[float]]) -> None:
        size = self._skill * self._rng.lognormal(0, 0.15)
        self._effects.append(_Effect(start, start + seconds, size * np.array(change)))

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        if self._next_move < times[-1]:
            self.move_feet(self._next_move)
            self._next_move += self._rng.uniform(8, 16)
        self._effects = [effect for effect in self._effects if effect.end > times[0]]
        gain = np.zeros((len(times), *_MICROVOLTS.shape))
        for effect in self._effects:
            depth = np.clip(np.minimum(times - effect.start, effect.end - times) / _RAMP, 0, 1)
            gain += depth[:, None, None] * effect.change
        eeg += (self._rhythms(len(times)) * _MICROVOLTS * np.exp(gain)).sum(axis=1) @ self._fields
