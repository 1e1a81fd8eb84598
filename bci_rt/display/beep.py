"""The cue's beep."""

from collections.abc import Callable
from queue import SimpleQueue

import numpy as np

from bci_rt.core.worker import start_worker

_RATE = 44_100


def sound_problem() -> str | None:
    """Why no sound can be played, if none can."""
    try:
        import sounddevice

        sounddevice.check_output_settings(samplerate=_RATE, channels=1)
    except Exception as error:  # OSError without PortAudio, and its own errors without a device
        return str(error) or type(error).__name__
    return None


class Beeper:
    """Plays on a thread of its own, so that no frame waits. Without a device it warns once."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._requests: SimpleQueue[None] = SimpleQueue()
        self._problem = sound_problem()
        start_worker("beep", self._play, lambda error: warn(str(error)))

    def beep(self) -> None:
        self._requests.put(None)

    def _play(self) -> None:
        t = np.arange(int(0.12 * _RATE)) / _RATE
        tone = (0.3 * np.sin(2 * np.pi * 880 * t) * np.minimum(1, np.minimum(t, t[::-1]) / 0.01)).astype(
            np.float32
        )
        self._requests.get()
        while self._problem is None:
            import sounddevice

            try:
                sounddevice.play(tone, _RATE, latency="low")
                self._requests.get()
            except sounddevice.PortAudioError as error:
                self._problem = str(error)
        self._warn(f"No sound device ({self._problem}): going on without the beep.")
