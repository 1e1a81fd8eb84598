"""Responses to the speller's flashes."""

from collections import deque
from collections.abc import Mapping
from math import inf

import numpy as np

from bci_rt.communication.composer import PUNCTUATION
from bci_rt.communication.keys import character
from bci_rt.communication.menu_wording import BACK, MORE
from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, Event, Flash
from bci_rt.physiology.brain import Brain, Person, Script
from bci_rt.physiology.head import field
from bci_rt.speller.layout import BACKSPACE, CALL, SLEEP
from bci_rt.speller.markers import ASLEEP_WITH_SWITCH, Asleep, Prior, Screen, Typed, read_event

_LAPSES = 0.05
"""Share of target flashes that pass unnoticed."""
_SPACE = {"Space", "_"}


class SpellerResponses:
    """Attends the cued key. With no cue it follows the person's `keys`, or else spells their `text`.

    It takes a wrong key back, and looks away when it has finished. To wake the speller it tries the switch,
    if there is one, and then the Sleep key. Its traits are:

    rest_seconds: it never ends, but has each line of `text` spoken in turn, looks away for so long, and
        begins again.
    without_face: scales the response to Call, and to the keys in sleep, which show no face.
    """

    def __init__(self, brain: Brain) -> None:
        sites, person, self._activations = brain.sites, brain.person, brain.activations
        self._skill, self._rng = person.skill, brain.rng
        self._without_face = person.traits.get("without_face", 1.0)
        self._typist = _Follower(brain.script) if person.keys else _Typist(person)
        self._visual = field(sites, (-2.8, -3), 2.2) + field(sites, (2.8, -3), 2.2)
        self._p300 = field(sites, (0, -1.3), 3.2)
        self._cue: str | None = None
        self._waves: list[tuple[float, float, np.ndarray]] = []
        """The time of the peak, its width in seconds, and the µV at each site."""
        self._asleep = self._tried_switch = self._waits_for_switch = False

    def see(self, marker: Marker) -> None:
        event = read_event(marker) or Screen.of(marker)
        self._typist.see(event, marker.time)
        match event:
            case Cue(key):
                self._cue = key
            case Typed():
                self._cue, self._asleep, self._tried_switch, self._waits_for_switch = (
                    None,
                    False,
                    False,
                    False,
                )
            case Asleep():
                self._cue, self._asleep, self._waits_for_switch = None, True, False
                wakes = self._typist.wanted(marker.time) - {CALL, SLEEP}
                if wakes and event == ASLEEP_WITH_SWITCH and not self._tried_switch:
                    self._tried_switch = self._waits_for_switch = True
                    self._activations.append(marker.time + 5)
            case Flash(keys):
                self._respond(marker.time, self._attended(marker.time).intersection(keys))

    def _attended(self, now: float) -> set[str]:
        if self._cue is not None:
            return {self._cue}
        wanted = self._typist.wanted(now)
        if self._asleep and wanted and wanted != {CALL}:
            return set() if self._waits_for_switch else {SLEEP}
        return wanted

    def _respond(self, onset: float, attended: set[str]) -> None:
        """Every flash evokes a small visual wave, and an attended one also an N200 and a P300."""
        self._waves.append((onset + 0.11, 0.02, 0.5 * self._visual))
        if attended and self._rng.random() > _LAPSES:
            size = self._skill * self._rng.lognormal(0, 0.2)
            if self._asleep or CALL in attended:
                size *= self._without_face
            self._waves.append((onset + self._rng.normal(0.2, 0.008), 0.03, -6 * size * self._visual))
            self._waves.append((onset + self._rng.normal(0.35, 0.025), 0.06, 9 * size * self._p300))

    def add_to(self, eeg: np.ndarray, times: np.ndarray) -> None:
        self._waves = [wave for wave in self._waves if wave[0] + 4 * wave[1] > times[0]]
        for peak, width, pattern in self._waves:
            if peak - 4 * width < times[-1]:
                eeg += np.exp(-0.5 * ((times - peak) / width) ** 2)[:, None] * pattern


class _Typist:
    """Spells a text letter by letter, from the line on the screen."""

    def __init__(self, person: Person) -> None:
        self._rest_seconds = person.traits.get("rest_seconds")
        text = person.text.upper()
        self._lines = deque([text] if self._rest_seconds is None else text.split("\n"))
        self._lines_spoken = 0
        self._line = ""
        self._in_menu = self._begun = False
        self._types_from = -inf

    def see(self, event: Event | None, time: float) -> None:
        match event:
            case Screen(_, labels):
                self._in_menu, self._begun = BACK in labels, True
            case Cue():
                self._begun = False
            case Typed(line):
                if self._rest_seconds is not None and not line and self._line and not self._next_key():
                    self._lines.rotate(-1)
                    self._lines_spoken += 1
                    if self._lines_spoken % len(self._lines) == 0:
                        self._types_from = time + self._rest_seconds
                self._line, self._begun = line, True

    def wanted(self, now: float) -> set[str]:
        """The keys that would serve; none while looking away."""
        if not self._begun or now < self._types_from:
            return set()
        keys = self._next_key() or (set() if self._rest_seconds is None else {"Speak"})
        return {BACK} if keys and self._in_menu else keys

    def _next_key(self) -> set[str]:
        text, line = self._lines[0], self._line
        if line.rstrip().endswith(text):
            return set()
        if text.startswith(line):
            return _SPACE if text[len(line)] == " " else {text[len(line)]}
        unwanted_space = (
            line.endswith(" ") and text.startswith(line[:-1]) and line[-2:-1] in tuple(PUNCTUATION)
        )
        return _SPACE if unwanted_space else {BACKSPACE}


class _Follower:
    """Follows a script. In the menu it looks for a label on the rest of the page, and then goes back."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._keys: dict[str, None] = {}
        """Those that have been seen on any screen."""
        self._labels: Mapping[str, str] = {}
        self._searched: list[Mapping[str, str]] = []
        """The parts of a long page on which the wanted label was not."""
        self._aim = ""
        """The key that the script's step last stood for."""
        self._errors = 0

    def see(self, event: Event | None, time: float) -> None:
        match event:
            case Prior(keys) | Flash(keys):
                self._keys |= dict.fromkeys(keys)
            case Screen(chosen, labels):
                if self._aim and chosen in (self._aim, Screen.HIDDEN):
                    self._script.advance()
                elif chosen == BACKSPACE:
                    self._errors = max(0, self._errors - 1)
                elif character(chosen) or chosen.startswith("Word"):
                    self._errors += 1
                self._searched = [*self._searched, self._labels] if chosen == MORE else []
                self._labels, self._aim = labels, ""

    def wanted(self, now: float) -> set[str]:
        """The key to attend, or the step itself if no key stands for it; nothing while looking away."""
        script, labels = self._script, self._labels
        if not self._keys or not (step := script.wanted(now)):
            return set()
        if self._errors and BACK not in labels:
            return {BACKSPACE}
        shown = [*labels, CALL] if BACK in labels else self._keys
        named = (key for key in shown if script.wants(now, key))
        labelled = (key for key in reversed([*labels]) if script.wants(now, key, labels[key]))
        self._aim = next(named, "") or next(labelled, "")
        if self._aim or BACK not in labels:
            return {self._aim or step}
        return {MORE if MORE in labels and labels not in self._searched else BACK}
