"""The rules by which the speller falls asleep and wakes: looking away, and the switch."""

from math import inf

_LOOKING_AWAY = 1e-3
"""The probability of trying, under which the participant is taken to be looking away."""
_PATIENCE = 10
"""After this many times `sleep_seconds`, it is enough that looking away is the likelier."""
_SECOND_ACTIVATION_SECONDS = 10.0
_DEAF_SECONDS = 3.0
"""After waking or falling asleep, so that a late activation with the same aim does not undo it."""


def looking_away(sleep_seconds: float, waited: float, trying: float) -> bool:
    """Whether no key has come for `sleep_seconds`, and not for want of trying. With 0 it never sleeps.

    Args:
        waited: the seconds without a key.
        trying: the probability, from the flashes, that the participant has been looking at a key.
    """
    if not 0 < sleep_seconds <= waited:
        return False
    return trying < (0.5 if waited >= _PATIENCE * sleep_seconds else _LOOKING_AWAY)


class SleepSwitch:
    """One activation asks for sleep. In mid-sentence it takes two in a row, since one may be false.

    Attributes:
        deaf_until: activations before this time do not count.
    """

    def __init__(self) -> None:
        self.deaf_until = self._second_until = -inf

    def toggled(self, now: float) -> None:
        """The speller has just woken or fallen asleep."""
        self.deaf_until = now + _DEAF_SECONDS

    def asks_for_sleep(self, time: float, mid_sentence: bool) -> bool:
        """Take an activation at `time`."""
        met = not mid_sentence or self.wants_another(time)
        self._second_until = -inf if met else time + _SECOND_ACTIVATION_SECONDS
        return met

    def wants_another(self, now: float) -> bool:
        """Whether one more activation would put the speller to sleep."""
        return now < self._second_until
