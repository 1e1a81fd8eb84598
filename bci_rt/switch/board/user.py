"""A simulated user of the board, who knows only its markers, as someone with closed eyes knows its voice."""

from bci_rt.core.events import Marker
from bci_rt.core.markers import read
from bci_rt.switch.board.goal import Goal
from bci_rt.switch.board.keys import Menu
from bci_rt.switch.markers import Chosen, Offer, Practice, Scanning


class BoardUser:
    """Wants to say `text`, or what a practice asks for.

    In each scan the user takes the first item offered that serves, and keeps to it.
    """

    SECONDS_BETWEEN_WAKINGS = 8

    def __init__(self, text: str) -> None:
        self.goal = Goal(text)
        self._practice = ""
        self._scan: Scanning | None = None
        self._wanted = ""
        self._wake_at = 0.0

    def see(self, marker: Marker) -> bool:
        """Whether the user tries the switch at this marker."""
        match read(marker, (Practice, Scanning, Offer, Chosen)):
            case Practice(goal=text) if text != self._practice:
                self.goal, self._practice = Goal(text), text
            case Scanning() as scan:
                self._scan, self._wanted, self._wake_at = scan, "", marker.time + self.SECONDS_BETWEEN_WAKINGS
            case Chosen(key=key, label=label) if self._scan:
                self.goal.choose(self._scan.menu, self._scan.line, key, label)
            case Offer(key=key, label=label) if self._scan and not self.goal.reached:
                if self._scan.menu is Menu.HOME:
                    self.goal.notice(label)
                if not self._wanted and self.goal.is_served_by(self._scan.menu, self._scan.line, key, label):
                    self._wanted = key
                return key == self._wanted
        return False

    def tries_to_wake(self, now: float) -> bool:
        """Whether the user tries the switch now, because the board sleeps and there is something to say."""
        if not self._scan or self._scan.menu is not Menu.ASLEEP or self.goal.reached or now < self._wake_at:
            return False
        self._wake_at = now + self.SECONDS_BETWEEN_WAKINGS
        return True
