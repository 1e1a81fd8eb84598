"""The rules by which the speller falls asleep."""

from dataclasses import dataclass
from math import inf

_LOOKING_AWAY = 1e-3
"""The probability of trying, under which the participant is taken to be looking away."""
_PATIENCE = 10
"""After this many times the waiting time, it is enough that looking away is the likelier."""
_CONFIRM_SECONDS = 10.0


@dataclass(frozen=True)
class LookingAway:
    """No key for `seconds`, and the flashes show that this is not for want of trying. 0 never sleeps."""

    seconds: float

    def met(self, seconds_without_a_key: float, trying: float) -> bool:
        if not 0 < self.seconds <= seconds_without_a_key:
            return False
        return trying < (0.5 if seconds_without_a_key >= _PATIENCE * self.seconds else _LOOKING_AWAY)


class SwitchRequest:
    """One activation asks for sleep. In mid-sentence it takes two in a row, since one may be false."""

    def __init__(self) -> None:
        self._first = -inf

    def met(self, time: float, mid_sentence: bool) -> bool:
        """Take an activation at `time`."""
        met = not mid_sentence or self.waiting(time)
        self._first = -inf if met else time
        return met

    def waiting(self, now: float) -> bool:
        """Whether one more activation would do."""
        return now < self._first + _CONFIRM_SECONDS
