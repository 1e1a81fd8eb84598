"""The alarm with which a participant calls for help."""

import threading
from collections.abc import Callable

from bci_rt.communication import sound
from bci_rt.core.errors import BciError

_RATE = 44_100
_RETRY_SECONDS = 1.0


def alarm_sound() -> sound.Sound:
    return sound.tones((660, 0.2), (0, 1.8))


class Alarm:
    """Sounds from `start` until `stop`, on a thread of its own. No method waits for the sound device.

    If the device fails, the alarm keeps trying, so that it sounds as soon as one works again.

    Args:
        failed: is called from that thread with a message for the operator, once for each `start`.
        silent: keeps `sounding` up to date but plays nothing, as on a virtual clock.
    """

    def __init__(self, failed: Callable[[str], None], silent: bool = False) -> None:
        self._failed = failed
        self._silent = silent or sound.silenced()
        if not self._silent:
            sound.load_portaudio()
        self._answered = threading.Event()
        self._answered.set()
        self._thread: threading.Thread | None = None

    @property
    def sounding(self) -> bool:
        return not self._answered.is_set()

    def start(self) -> None:
        """Does nothing if the alarm is sounding already."""
        if self.sounding:
            return
        self._answered = threading.Event()
        if not self._silent:
            self._thread = threading.Thread(
                target=self._ring, args=(self._answered,), name="alarm", daemon=True
            )
            self._thread.start()

    def stop(self) -> None:
        self._answered.set()

    def close(self) -> None:
        """Stop, and give the thread a moment to release the device."""
        self.stop()
        if self._thread:
            self._thread.join(2)

    def _ring(self, answered: threading.Event) -> None:
        pulses, reported = alarm_sound(), False
        while not answered.is_set():
            try:
                sound.play(pulses, answered.is_set)
            except BciError as error:
                if not reported:
                    self._failed(f"The alarm cannot be heard ({error}). Check the loudspeaker.")
                reported = True
                answered.wait(_RETRY_SECONDS)
