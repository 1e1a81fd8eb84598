"""The simulated participant's foot movements."""

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue
from bci_rt.physiology.brain import Brain
from bci_rt.switch.markers import MOVE, Free

_MOVING: list[list[float]] = [[0, -0.7, 0, 0], [0, -0.8, 0, 0]]
_REBOUND: list[list[float]] = [[0, 0, 0, 0], [0, 1.5, 0, 0]]


class SwitchResponses:
    """Moves its feet when cued, at will in free use, and whenever another paradigm wants an activation."""

    def __init__(self, brain: Brain) -> None:
        self._rhythms, self._wanted = brain.rhythms, brain.activations
        self._next_move = np.inf

    def see(self, marker: Marker) -> None:
        if Free.of(marker):
            self._next_move = min(self._next_move, marker.time + self._rhythms.rng.uniform(5, 10))
        elif cue := Cue.of(marker):
            self._next_move = np.inf
            if cue == MOVE and not self._rhythms.lapsed:
                self._move_feet(marker.time)

    def _move_feet(self, time: float) -> None:
        start = time + self._rhythms.rng.uniform(0.15, 0.35)
        self._rhythms.modulate(start, 1.3, _MOVING)
        self._rhythms.modulate(start + 1.35, 1.6, _REBOUND)

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        while self._wanted:
            self._move_feet(self._wanted.pop(0))
        if self._next_move < times[-1]:
            self._move_feet(self._next_move)
            self._next_move += self._rhythms.rng.uniform(8, 16)
