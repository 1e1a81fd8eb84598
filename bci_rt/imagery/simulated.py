"""The simulated participant's motor imagery."""

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Pause
from bci_rt.imagery.markers import Relax
from bci_rt.physiology.brain import Brain
from bci_rt.physiology.rhythms import Modulation

# Log amplitude change of mu and of beta in each area, at full skill.
_CHANGES: dict[str, list[list[float]]] = {
    "left": [[0.1, 0, -1.1, 0], [0.1, 0, -0.8, 0]],
    "right": [[-1.1, 0, 0.1, 0], [-0.8, 0, 0.1, 0]],
    "foot": [[0.3, -0.9, 0.3, 0], [0, -1.0, 0, 0]],
    "close": [[-1.3, 0, -0.3, 0], [-0.2, 0, 0, 0]],
    "open": [[-0.3, 0, 0, -1.0], [-1.2, 0, 0, -0.9]],
}
_CHANGES["hand"] = _CHANGES["right"]


class ImageryResponses:
    """Imagines what is cued, until told to relax."""

    def __init__(self, brain: Brain) -> None:
        self._rhythms = brain.rhythms
        self._imagining: Modulation | None = None

    def see(self, marker: Marker) -> None:
        if self._imagining and (Relax.of(marker) or Pause.of(marker)):
            self._imagining.end = min(self._imagining.end, marker.time + 0.3)
        elif (cue := Cue.of(marker)) and cue.name in _CHANGES and not self._rhythms.lapsed:
            start = marker.time + self._rhythms.rng.uniform(0.2, 0.5)
            self._imagining = self._rhythms.modulate(start, 6.0, _CHANGES[cue.name])

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        """Imagery changes the rhythms, and adds no wave of its own."""
