"""When to sound the call and the fault signal. It knows no clock, process or loudspeaker."""

from bci_rt.core.obstacles import Alarm, Obstacle

FAULT_SECONDS = 28.0
"""Most faults take up to two seconds to notice, so their signal sounds within 30 s."""
REMINDER_SECONDS = 300.0
"""Of a pause, and of the rest that a helper can give the fault signal."""
_MENDED_SECONDS = 5.0
_NOTICED_AFTER = {Obstacle.CAP: 8.0, Obstacle.UNUSABLE: 12.0}
"""These take longer to notice, and those seconds count too."""


class Watch:
    """Counts the time for which the participant has been unable to call.

    The count runs down as fast as it runs up, so a fault that comes and goes is signalled too. A person's
    pause is no fault, nor is waiting to begin unless a fault led to it. Those only get a reminder.
    """

    def __init__(self, calling: bool = False) -> None:
        self.calling = calling
        self._obstacle: Obstacle | None = None
        self._unable = self._paused = self._able = self._silenced = 0.0

    @property
    def overdue(self) -> bool:
        """Whether the obstacle has lasted too long, be its signal silenced or not."""
        late = self._unable >= FAULT_SECONDS or self._paused >= REMINDER_SECONDS
        return late and self._obstacle is not None

    def alarm(self, sound_failed: bool = False) -> Alarm:
        return Alarm(self.calling, self._obstacle, self.overdue and self._silenced <= 0, sound_failed)

    def silence(self) -> None:
        self._silenced = REMINDER_SECONDS

    def advance(self, seconds: float, obstacles: tuple[Obstacle, ...]) -> None:
        """These obstacles have held for so long."""
        first = min(obstacles, key=list(Obstacle).index, default=None)
        if Obstacle.OPERATOR in obstacles and first not in (Obstacle.SESSION, Obstacle.WINDOW):
            first, self._unable = Obstacle.OPERATOR, 0.0
        self._obstacle, self._silenced = first, self._silenced - seconds
        if first is None:
            self._able, self._paused = self._able + seconds, 0.0
            if self._able >= _MENDED_SECONDS:
                self._silenced = 0.0
            return
        unnoticed = min(self._able, _NOTICED_AFTER.get(first, 0.0))
        self._unable, self._able = max(0.0, self._unable - (self._able - unnoticed)) + unnoticed, 0.0
        if first in (Obstacle.OPERATOR, Obstacle.WAITING) and not self._unable:
            self._paused += seconds
        else:
            self._unable = min(FAULT_SECONDS, self._unable + seconds)
