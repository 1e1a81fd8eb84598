"""Responses to the speller's flashes."""

from collections import deque
from math import inf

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

    To wake the speller it tries the switch, if there is one, and then the Sleep key. With the trait
    `rest_seconds` it never ends: it has each line of `text` spoken in turn, looks away for so long, and
    begins again.
    """

    def __init__(self, brain: Brain) -> None:
        sites, person, self._activations = brain.sites, brain.person, brain.activations
        self._skill, self._rng = person.skill, brain.rng
        self._rest_seconds = person.traits.get("rest_seconds")
        text = person.text.upper()
        self._lines = deque([text] if self._rest_seconds is None else text.split("\n"))
        self._lines_spoken = 0
        self._visual = field(sites, (-2.8, -3), 2.2) + field(sites, (2.8, -3), 2.2)
        self._p300 = field(sites, (0, -1.3), 3.2)
        self._attended: set[str] = set()
        self._waves: list[tuple[float, float, np.ndarray]] = []
        """The time of the peak, its width in seconds, and the µV at each site."""
        self._types_from = -inf if text else inf
        self._tried_switch = False

    def see(self, marker: Marker) -> None:
        match event := read_event(marker):
            case Cue(key):
                self._attended = {key}
            case Typed(line):
                self._read(line, marker.time)
            case Asleep() if marker.time < self._types_from:
                self._attended = set()
            case Asleep() if event == ASLEEP_WITH_SWITCH and not self._tried_switch:
                self._attended, self._tried_switch = set(), True
                self._activations.append(marker.time + 5)
            case Asleep():
                self._attended = {SLEEP}
            case Flash(keys):
                self._respond(marker.time, attended=not self._attended.isdisjoint(keys))

    def _read(self, typed: str, time: float) -> None:
        """Choose what to attend to, given the line on the screen."""
        self._tried_switch = False
        if self._rest_seconds is None:
            self._attended = self._next_key(typed)
            self._types_from = -inf if self._attended else inf
            return
        if self._attended == {"Speak"} and not typed:
            self._lines.rotate(-1)
            self._lines_spoken += 1
            if self._lines_spoken % len(self._lines) == 0:
                self._types_from = time + self._rest_seconds
        self._attended = set() if time < self._types_from else self._next_key(typed) or {"Speak"}

    def _respond(self, onset: float, attended: bool) -> None:
        """Every flash evokes a small visual wave, and an attended one also an N200 and a P300."""
        self._waves.append((onset + 0.11, 0.02, 0.5 * self._visual))
        if attended and self._rng.random() > _LAPSES:
            size = self._skill * self._rng.lognormal(0, 0.2)
            self._waves.append((onset + self._rng.normal(0.2, 0.008), 0.03, -6 * size * self._visual))
            self._waves.append((onset + self._rng.normal(0.35, 0.025), 0.06, 9 * size * self._p300))

    def _next_key(self, typed: str) -> set[str]:
        text = self._lines[0]
        if typed.rstrip().endswith(text):
            return set()
        if not text.startswith(typed):
            return {BACKSPACE}
        letter = text[len(typed)]
        return {"Space", "_"} if letter == " " else {letter}

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        self._waves = [wave for wave in self._waves if wave[0] + 4 * wave[1] > times[0]]
        for peak, width, pattern in self._waves:
            if peak - 4 * width < times[-1]:
                eeg += np.exp(-0.5 * ((times - peak) / width) ** 2)[:, None] * pattern
