"""The sounds of the call and of the fault signal."""

import time
from collections.abc import Callable
from contextlib import suppress

from bci_rt.communication import sound
from bci_rt.communication.system_voice import speak_by_system
from bci_rt.core.errors import BciError
from bci_rt.core.log import explained
from bci_rt.core.obstacles import Alarm, Obstacle, advice, call_in_words
from bci_rt.core.worker import start_worker

CALL = sound.tones(
    *[note for hertz in (660, 880, 660, 880, 1100) for note in ((hertz, 0.2), (0, 0.08))], (0, 0.6)
)
"""Five quick pulses that rise."""
FAULT = sound.tones((523, 0.6), (0, 0.1), (392, 0.6), (0, 0.1), (311, 0.9), (0, 0.3))
"""Three slow tones that fall."""
_FAULT_REST, _REMINDER_REST = 3.0, 30.0
_RETRY_SECONDS, _CHECK_SECONDS = 1.0, 60.0


class Siren:
    """Sounds the present `alarm` on a thread of its own. A call goes before a fault.

    It keeps trying a loudspeaker that fails, and tests it once a minute while all is quiet.

    Attributes:
        language: in which it tells the helper what to do.
        failed: whether the loudspeaker failed when it was last tried.
    """

    def __init__(self) -> None:
        self.alarm, self.language, self.failed = Alarm(), "en", False
        self._closed = False
        self._thread = start_worker("siren", self._ring)

    def close(self) -> None:
        self._closed = True
        self._thread.join(2)

    def _wanted(self) -> tuple[bool, bool, bool]:
        return self.alarm.calling, self.alarm.sounding, self._closed

    def _ring(self) -> None:
        while not self._closed:
            wanted, rest = self._wanted(), _RETRY_SECONDS
            try:
                rest = self._round(wanted)
            except Exception as error:  # nothing may end the alarm
                explained(error, "The alarm")
                self.failed = True
            until = time.monotonic() + (_RETRY_SECONDS if self.failed else rest)
            while self._wanted() == wanted and time.monotonic() < until:
                time.sleep(0.02)

    def _round(self, wanted: tuple[bool, bool, bool]) -> float:
        """Sound once, and give the seconds to rest afterwards."""
        alarm, language = self.alarm, "fa" if self.language == "fa" else "en"
        if sound.silenced():
            return _CHECK_SECONDS

        def cancelled() -> bool:
            return self._wanted() != wanted

        if alarm.calling:
            if not self._play(CALL, cancelled):  # the synthesiser has its own way to the loudspeaker
                with suppress(BciError):
                    speak_by_system(call_in_words(language), language, cancelled)
            return 0.0
        if alarm.sounding and alarm.obstacle:
            reminds = alarm.obstacle is Obstacle.OPERATOR
            self._play(sound.CHIME if reminds else FAULT, cancelled)
            with suppress(BciError):
                speak_by_system(advice(alarm.obstacle, language), language, cancelled)
            return _REMINDER_REST if reminds else _FAULT_REST
        self.failed = sound.problem() is not None
        return _CHECK_SECONDS

    def _play(self, signal: sound.Sound, cancelled: Callable[[], bool]) -> bool:
        try:
            sound.play(signal, cancelled)
        except BciError:
            self.failed = True
        else:
            self.failed = False
        return not self.failed
