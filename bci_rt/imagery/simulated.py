"""The simulated participant's motor imagery."""

from itertools import cycle

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Pause, read
from bci_rt.imagery.answers import NO, YES
from bci_rt.imagery.markers import Expected, Question, Relax, Sides
from bci_rt.imagery.settings import ANY
from bci_rt.physiology.brain import Brain
from bci_rt.physiology.rhythms import Modulation

_CHANGES: dict[str, list[list[float]]] = {
    "left": [[0.1, 0, -1.1, 0], [0.1, 0, -0.8, 0]],
    "right": [[-1.1, 0, 0.1, 0], [-0.8, 0, 0.1, 0]],
    "foot": [[0.3, -0.9, 0.3, 0], [0, -1.0, 0, 0]],
    "close": [[-1.3, 0, -0.3, 0], [-0.2, 0, 0, 0]],
    "open": [[-0.3, 0, 0, -1.0], [-1.2, 0, 0, -0.9]],
}
"""The change of the log amplitude of mu and of beta in each area, at full skill."""
_CHANGES["hand"] = _CHANGES["right"]
_LONGEST_SECONDS = 6.0


class ImageryResponses:
    """Imagines what is cued, or what stands for its answer, until told to relax.

    It gives a question's known answer. To the others it gives the words yes and no of the person's text
    in turn; where that has none, it says yes and no by turns.
    """

    def __init__(self, brain: Brain) -> None:
        self._rhythms = brain.rhythms
        words = [word for word in brain.person.text.lower().split() if word in (YES, NO)]
        self._answers = cycle(words or (YES, NO))
        self._answer = self._choice = ""
        self._imagining: Modulation | None = None

    def see(self, marker: Marker) -> None:
        match read(marker, (Cue, Relax, Pause, Question, Expected, Sides)):
            case Cue(name):
                self._imagine(self._choice if name == ANY else name, marker.time)
            case Relax() | Pause() if self._imagining:
                self._imagining.end = min(self._imagining.end, marker.time + 0.3)
            case Question():
                self._answer = next(self._answers)
            case Expected(answer):
                self._answer = answer
            case Sides(yes, no):
                self._choice = yes if self._answer == YES else no

    def _imagine(self, name: str, cued: float) -> None:
        if name in _CHANGES and not self._rhythms.lapsed:
            start = cued + self._rhythms.rng.uniform(0.2, 0.5)
            self._imagining = self._rhythms.modulate(start, _LONGEST_SECONDS, _CHANGES[name])

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        """Imagery changes the rhythms, and adds no wave of its own."""
