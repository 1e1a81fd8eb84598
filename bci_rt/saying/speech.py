"""Offline speech, by the system's own synthesiser."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from bci_rt.core.errors import BciError
from bci_rt.framework.task import Context
from bci_rt.saying.settings import VoiceSettings

_WINDOWS = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).Speak([Console]::In.ReadToEnd())"
)


def speech_command(language: str) -> list[str] | None:
    """A program that speaks its standard input.

    eSpeak NG also serves where the system's voice is English only.
    """
    espeak = shutil.which("espeak-ng")
    native = {"darwin": ["say"], "win32": ["powershell", "-NoProfile", "-Command", _WINDOWS]}.get(
        sys.platform
    )
    if espeak and not (native and language == "en"):
        return [espeak, "-v", language, "-b", "1", "--stdin"]
    return native


def speak(text: str, language: str) -> None:
    """Returns when it has been said. Capitals would be spelled out, so there are none."""
    command = speech_command(language)
    if command is None:
        raise BciError("Nothing can be spoken: there is no speech synthesiser. Install espeak-ng.")
    try:
        done = subprocess.run(
            command, input=text.lower().encode(), capture_output=True, timeout=120, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BciError(f"Speech failed ({error}). See `bci-rt doctor`.") from error
    if done.returncode or b"error" in done.stderr.lower():
        raise BciError("Speech failed. Check the sound device; `bci-rt doctor` tests it.")


class Voice:
    """Speaks on a thread of its own."""

    def __init__(self, language: str, settings: VoiceSettings, context: Context) -> None:
        self._language, self._context = language, context
        self._worker = ThreadPoolExecutor(1)
        self.spoken: list[str] = []
        self.failed = False

    def say(self, text: str) -> None:
        self.spoken.append(text)
        self._worker.submit(self._speak, text)

    def _speak(self, text: str) -> None:
        try:
            speak(text, self._language)
            self.failed = False
        except BciError as error:
            self.failed = True
            self._context.warn(str(error))

    def close(self) -> None:
        self._worker.shutdown()
