"""Speech by the system's own synthesiser, which has its own way to the loudspeaker. It needs no NumPy."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable

from bci_rt.core.errors import BciError
from bci_rt.core.worker import start_worker

_WINDOWS = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "$voice = New-Object System.Speech.Synthesis.SpeechSynthesizer; $voice.Volume = {}; "
    "$voice.Speak([Console]::In.ReadToEnd())"
)
_LONGEST_SECONDS = 120


def speech_command(language: str, volume: float = 1.0) -> list[str] | None:
    """A program that speaks its standard input, at a `volume` from 0 to 1.

    eSpeak NG also serves where the system's voice is English only.
    """
    espeak, percent = shutil.which("espeak-ng"), round(100 * volume)
    windows = ["powershell", "-NoProfile", "-Command", _WINDOWS.format(percent)]
    native = {"darwin": ["say"], "win32": windows}.get(sys.platform)
    if espeak and not (native and language == "en"):
        return [espeak, "-v", language, "-a", str(percent), "-b", "1", "--stdin"]
    return native


def speak_by_system(text: str, language: str, cancelled: Callable[[], bool], volume: float = 1.0) -> None:
    """Return when `text` has been said, or within 20 ms of `cancelled()` becoming true."""
    command = speech_command(language, volume)
    if command is None:
        raise BciError("Nothing can be spoken: there is no speech synthesiser. Install eSpeak NG.")
    if command == ["say"] and volume < 1:
        text = f"[[volm {volume:.2f}]] {text}"
    deadline, pipe = time.monotonic() + _LONGEST_SECONDS, subprocess.PIPE

    def watch() -> None:
        while process.poll() is None:
            if cancelled() or time.monotonic() > deadline:
                process.kill()
            time.sleep(0.02)

    try:
        with subprocess.Popen(command, stdin=pipe, stdout=subprocess.DEVNULL, stderr=pipe) as process:
            start_worker("speech", watch)
            complaints = process.communicate(text.encode() or None)[1]
    except OSError as error:
        raise BciError(f"Speech failed ({error}). Install eSpeak NG again.") from error
    if not cancelled() and (process.returncode or b"error" in complaints.lower()):
        raise BciError("Speech failed. Check the loudspeaker and the computer's sound settings.")
