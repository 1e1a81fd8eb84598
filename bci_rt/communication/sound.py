"""The loudspeaker: sounds through PortAudio, in a way that can be cut short. It needs no NumPy."""

import contextlib
import importlib
import os
import threading
import time
from array import array
from collections.abc import Callable, Iterator
from functools import cache
from math import sin, tau
from typing import Any

from bci_rt.core.errors import BciError

SILENT_VARIABLE = "BCI_RT_SILENT"
"""If this environment variable is set, speech and the alarm make no sound."""
_BLOCK_SECONDS = 0.02
_FADE_SECONDS = 0.015
_opening = threading.Lock()
"""PortAudio does not allow two threads to open or close streams at once."""
_open_streams: list[Any] = []

Sound = Callable[[int], bytes]
"""Gives its samples, as float32 from -1 to 1, at the rate in Hz that the device asks for."""


def tones(*notes: tuple[float, float], level: float = 0.55) -> Sound:
    """Notes of so many Hz and seconds; 0 Hz is a rest. The harmonics carry on a small loudspeaker."""

    @cache
    def render(rate: int) -> bytes:
        samples = array("f")
        for hertz, seconds in notes:
            count, step, fade = round(seconds * rate), tau * hertz / rate, _FADE_SECONDS * rate
            samples.extend(
                level
                * min(1, n / fade, (count - n) / fade)
                * sum(sin(k * step * n) / k for k in (1, 2, 3, 4))
                if hertz
                else 0.0
                for n in range(count)
            )
        return samples.tobytes()

    return render


CHIME = tones((660, 0.18), (0, 0.04), (880, 0.3), level=0.25)


def silenced() -> bool:
    return bool(os.environ.get(SILENT_VARIABLE))


def load_portaudio() -> None:
    """Do now what would otherwise delay the first sound. A failure shows when a sound is played."""
    with contextlib.suppress(Exception):
        importlib.import_module("sounddevice")


def problem() -> str | None:
    """Why no sound can be played now, if none can. It cannot tell whether the volume is turned down."""
    try:
        play(tones((0, _BLOCK_SECONDS)))
    except BciError as error:
        return str(error)
    return None


def chime() -> None:
    """A short test tone. Raises BciError if it cannot be played."""
    play(CHIME)


def play(sound: Sound, cancelled: Callable[[], bool] = lambda: False) -> None:
    """Return when the sound has ended, or within 20 ms of `cancelled()` becoming true.

    Raises:
        BciError: if there is no sound device, or it fails.
    """
    if silenced():
        return
    try:
        with _stream() as (stream, rate):
            samples, block = sound(rate), 4 * round(_BLOCK_SECONDS * rate)
            stream.start()
            for start in range(0, len(samples), block):
                if cancelled():
                    return
                stream.write(samples[start : start + block])
            time.sleep(stream.latency)  # closing discards what the device has not played yet
    except Exception as error:  # OSError without PortAudio, and its own errors without a device
        raise BciError(f"no sound device works: {error}") from error


@contextlib.contextmanager
def _stream() -> Iterator[tuple[Any, int]]:
    """PortAudio lists the devices only as it starts. So it starts again when its default one fails."""
    import sounddevice

    def opened() -> tuple[Any, int]:
        rate = int(sounddevice.query_devices(kind="output")["default_samplerate"])
        return sounddevice.RawOutputStream(rate, channels=1, dtype="float32"), rate

    with _opening:
        try:
            stream, rate = opened()
        except Exception:
            if _open_streams:
                raise
            with contextlib.suppress(Exception):  # the last start may have failed
                sounddevice._terminate()
            sounddevice._initialize()
            stream, rate = opened()
        _open_streams.append(stream)
    try:
        yield stream, rate
    finally:
        with _opening:
            _open_streams.remove(stream)
            stream.close()
