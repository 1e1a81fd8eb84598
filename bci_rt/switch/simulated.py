"""The simulated participant's foot movements, response to the switch's cues, and use of the board."""

import numpy as np

from bci_rt.core.events import Marker
from bci_rt.core.markers import Cue, read
from bci_rt.physiology.brain import Brain, Script
from bci_rt.physiology.head import field
from bci_rt.switch import wording
from bci_rt.switch.board import keys
from bci_rt.switch.board.goal import Goal
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.markers import MOVE, STILL, Chosen, Free, Offer, Practice, Scanning

_MOVING: list[list[float]] = [[0, -0.7, 0, 0], [0, -0.8, 0, 0]]
_REBOUND: list[list[float]] = [[0, 0, 0, 0], [0, 1.5, 0, 0]]
_SLOW_MICROVOLTS, _CUE_MICROVOLTS = -8.0, -5.0


class BoardUser:
    """Knows only the board's markers, as someone with closed eyes knows only its voice.

    The user follows `script` if there is one, and else says `text` or what a practice asks for. In each
    scan the user takes the first item offered that serves, and keeps to it. A script need not name the
    way out of sleep, nor that from the main menu to a letter, and a wrong letter is deleted.
    """

    SECONDS_BETWEEN_WAKINGS = 8

    def __init__(self, text: str, script: Script | None = None) -> None:
        self.goal, self._script = Goal(text), script
        self._practice = ""
        self._scan: Scanning | None = None
        self._wanted = ""
        self._wrong_letters = 0
        self._wake_at = 0.0

    def see(self, marker: Marker) -> bool:
        """Whether the user tries the switch at this marker."""
        match read(marker, (Practice, Scanning, Offer, Chosen)):
            case Practice(goal=text) if text != self._practice:
                self.goal, self._practice = Goal(text), text
            case Scanning() as scan:
                self._scan, self._wanted, self._wake_at = scan, "", marker.time + self.SECONDS_BETWEEN_WAKINGS
            case Chosen() as chosen if self._script:
                self._follow(self._script, marker.time, chosen)
            case Chosen(key=key, label=label) if self._scan:
                self.goal.choose(self._scan.mode, self._scan.line, key, label)
            case Offer() as offer if self._scan and self._has_something_to_say(marker.time):
                if not self._wanted and self._serves(self._scan, marker.time, offer):
                    self._wanted = offer.key
                return offer.key == self._wanted
        return False

    def tries_to_wake(self, now: float) -> bool:
        """Whether the user tries the switch now, because the board sleeps and there is something to say."""
        is_due = self._scan and self._scan.mode is Mode.ASLEEP and now >= self._wake_at
        if not (is_due and self._has_something_to_say(now)):
            return False
        self._wake_at = now + self.SECONDS_BETWEEN_WAKINGS
        return True

    def _has_something_to_say(self, now: float) -> bool:
        return bool(self._script.wanted(now)) if self._script else not self.goal.reached

    def _serves(self, scan: Scanning, now: float, offer: Offer) -> bool:
        if not self._script:
            if scan.mode is Mode.HOME:
                self.goal.notice(offer.label)
            return self.goal.is_served_by(scan.mode, scan.line, offer.key, offer.label)
        step = keys.BACKSPACE if self._wrong_letters else self._script.wanted(now)
        if scan.mode is Mode.WAKING and not self._script.wants(now, keys.CALL, wording.CALL):
            return offer.key == keys.WAKE
        if scan.mode is Mode.HOME and (keys.writes(step) or step in (keys.BACKSPACE, keys.SPEAK)):
            return offer.key == keys.SPELL
        return offer.key == step if self._wrong_letters else _is_step(self._script, now, offer)

    def _follow(self, script: Script, now: float, chosen: Chosen) -> None:
        if self._wrong_letters and chosen.key == keys.BACKSPACE:
            self._wrong_letters -= 1
        elif not self._wrong_letters and _is_step(script, now, chosen):
            script.advance()
        elif keys.writes(chosen.key):
            self._wrong_letters += 1


def _is_step(script: Script, now: float, item: Offer | Chosen) -> bool:
    """A single letter means its key, and not the word “I” or “a”."""
    return script.wants(now, item.key, item.label if len(item.label) > 1 else "")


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
        self._board = BoardUser(person.text, brain.script if person.keys else None)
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
