"""Playing sound through PortAudio, in a way that can be cut short."""

import contextlib
import importlib
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from bci_rt.core.errors import BciError

SILENT_VARIABLE = "BCI_RT_SILENT"
"""If this environment variable is set, speech and the alarm make no sound."""
_BLOCK_SECONDS = 0.02
_opening = threading.Lock()
"""PortAudio does not allow two threads to open or close streams at once."""


def silenced() -> bool:
    return bool(os.environ.get(SILENT_VARIABLE))


def load_portaudio() -> None:
    """Do now what would otherwise delay the first sound. A failure shows when a sound is played."""
    with contextlib.suppress(Exception):
        importlib.import_module("sounddevice")


@dataclass(frozen=True)
class Sound:
    """`samples` is float32 of shape (samples,), from -1 to 1, at `rate` Hz."""

    samples: np.ndarray
    rate: int


def play(sound: Sound, cancelled: Callable[[], bool]) -> None:
    """Return when the sound has ended, or within 20 ms of `cancelled()` becoming true.

    Raises:
        BciError: if there is no sound device, or it fails.
    """
    try:
        import sounddevice

        with _opening:
            rate = int(sounddevice.query_devices(kind="output")["default_samplerate"])
            stream = sounddevice.OutputStream(rate, channels=1, dtype="float32")
        try:
            samples, block = _resampled(sound, rate), round(_BLOCK_SECONDS * rate)
            stream.start()
            for start in range(0, len(samples), block):
                if cancelled():
                    return
                stream.write(samples[start : start + block])
            time.sleep(stream.latency)  # closing discards what the device has not played yet
        finally:
            with _opening:
                stream.close()
    except Exception as error:  # OSError without PortAudio, and its own errors without a device
        raise BciError(f"no sound device works: {error}") from error


def _resampled(sound: Sound, rate: int) -> np.ndarray:
    """Some devices play at their own rate only."""
    return np.ascontiguousarray(resample_poly(sound.samples, rate, sound.rate), dtype=np.float32)
