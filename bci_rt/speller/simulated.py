"""Responses to the speller's flashes."""

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Flash
from bci_rt.physiology.brain import Brain
from bci_rt.physiology.head import field
from bci_rt.speller.layout import BACKSPACE, SLEEP
from bci_rt.speller.markers import ASLEEP_WITH_SWITCH, Asleep, Typed, read_event

_LAPSES = 0.05
"""Share of target flashes that pass unnoticed."""


class SpellerResponses:
    """Attends the cued key. With no cue it spells `text`, corrects its errors, and then looks away.

    To wake the speller it tries the switch, if there is one, and then the Sleep key.
    """

    def __init__(self, brain: Brain) -> None:
        sites, text, self._activations = brain.sites, brain.person.text, brain.activations
        self._skill, self._text, self._rng = brain.person.skill, text.upper(), brain.rng
        self._visual = field(sites, (-2.8, -3), 2.2) + field(sites, (2.8, -3), 2.2)
        self._p300 = field(sites, (0, -1.3), 3.2)
        self._attended: set[str] = set()
        self._waves: list[tuple[float, float, np.ndarray]] = []
        self._wants_to_type, self._tried_switch = bool(text), False

    def see(self, marker: Marker) -> None:
        match event := read_event(marker):
            case Cue(key):
                self._attended = {key}
            case Typed(line):
                self._attended, self._tried_switch = self._next_key(line), False
                self._wants_to_type = bool(self._attended)
            case Asleep():
                by_switch = event == ASLEEP_WITH_SWITCH and not self._tried_switch
                self._attended = {SLEEP} if self._wants_to_type and not by_switch else set()
                if by_switch and self._wants_to_type:
                    self._activations.append(marker.time + 5)
                    self._tried_switch = True
            case Flash(keys):
                self._respond(marker.time, attended=not self._attended.isdisjoint(keys))

    def _respond(self, onset: float, attended: bool) -> None:
        """Every flash evokes a small visual wave, and an attended one also an N200 and a P300."""
        self._waves.append((onset + 0.11, 0.02, 0.5 * self._visual))
        if attended and self._rng.random() > _LAPSES:
            size = self._skill * self._rng.lognormal(0, 0.2)
            self._waves.append((onset + self._rng.normal(0.2, 0.008), 0.03, -6 * size * self._visual))
            self._waves.append((onset + self._rng.normal(0.35, 0.025), 0.06, 9 * size * self._p300))

    def _next_key(self, typed: str) -> set[str]:
        if typed.rstrip().endswith(self._text):
            return set()
        if not self._text.startswith(typed):
            return {BACKSPACE}
        letter = self._text[len(typed)]
        return {"Space", "_"} if letter == " " else {letter}

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        self._waves = [wave for wave in self._waves if wave[0] + 4 * wave[1] > times[0]]
        for peak, width, pattern in self._waves:
            if peak - 4 * width < times[-1]:
                eeg += np.exp(-0.5 * ((times - peak) / width) ** 2)[:, None] * pattern
