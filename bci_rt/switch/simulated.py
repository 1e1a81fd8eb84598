"""The simulated participant's foot movements, and the response to the switch's cues."""

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue
from bci_rt.physiology.brain import Brain
from bci_rt.physiology.head import field
from bci_rt.switch.board.user import BoardUser
from bci_rt.switch.markers import MOVE, STILL, Free, Scanning

_MOVING: list[list[float]] = [[0, -0.7, 0, 0], [0, -0.8, 0, 0]]
_REBOUND: list[list[float]] = [[0, 0, 0, 0], [0, 1.5, 0, 0]]
_SLOW_MICROVOLTS, _CUE_MICROVOLTS = -8.0, -5.0


class SwitchResponses:
    """Moves its feet when cued, at will in free use, to use the board, and when another paradigm asks.

    Three traits of the person scale the responses, and are 1 unless given: `foot_rhythms` the drop and
    the rebound, `slow_potential` the wave that comes with a movement, and `cue_response` the wave that
    follows a cue whether or not it asks for a movement. The first two are also scaled by skill.
    """

    def __init__(self, brain: Brain) -> None:
        self._rhythms, self._wanted = brain.rhythms, brain.activations
        person, traits = brain.person, brain.person.traits
        self._rhythm_size = traits.get("foot_rhythms", 1.0)
        slow, cue = person.skill * traits.get("slow_potential", 1.0), traits.get("cue_response", 1.0)
        self._slow = _SLOW_MICROVOLTS * slow * field(brain.sites, (0, 0), 1.5)
        self._cue = _CUE_MICROVOLTS * cue * field(brain.sites, (0, 0.5), 2.5)
        self._waves: list[tuple[float, float, np.ndarray]] = []
        """The time of the peak, the width in seconds, and the µV at each site."""
        self._board = BoardUser(person.text)
        self._next_move = np.inf

    def see(self, marker: Marker) -> None:
        cue = Cue.of(marker)
        if Free.of(marker):
            self._next_move = min(self._next_move, marker.time + self._rhythms.rng.uniform(5, 10))
        elif cue or Scanning.of(marker):
            self._next_move = np.inf
        if cue in (MOVE, STILL):
            self._waves.append((marker.time + 0.5, 0.15, self._cue))
        if (cue == MOVE and not self._rhythms.lapsed) or self._board.see(marker):
            self._move_feet(marker.time)

    def _move_feet(self, time: float) -> None:
        start = time + self._rhythms.rng.uniform(0.15, 0.35)
        self._rhythms.modulate(start, 1.3, np.multiply(_MOVING, self._rhythm_size).tolist())
        self._rhythms.modulate(start + 1.35, 1.6, np.multiply(_REBOUND, self._rhythm_size).tolist())
        self._waves.append((start + 0.4, 0.2, self._slow))

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        while self._wanted:
            self._move_feet(self._wanted.pop(0))
        if self._board.tries_to_wake(times[-1]):
            self._move_feet(times[-1])
        if self._next_move < times[-1]:
            self._move_feet(self._next_move)
            self._next_move += self._rhythms.rng.uniform(8, 16)
        self._waves = [wave for wave in self._waves if wave[0] + 4 * wave[1] > times[0]]
        for peak, width, pattern in self._waves:
            eeg += np.exp(-0.5 * ((times - peak) / width) ** 2)[:, None] * pattern
