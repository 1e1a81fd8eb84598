"""Offline speech: by a Piper voice, or else by the system's own synthesiser."""

import contextlib
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from bci_rt.communication import sound
from bci_rt.communication.casing import sentence_case
from bci_rt.communication.downloads import voice_source
from bci_rt.communication.piper_process import PiperProcess
from bci_rt.communication.settings import AUTO, VoiceSettings
from bci_rt.core.errors import BciError
from bci_rt.framework.task import Context

_WINDOWS = (
    "[Console]::InputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).Speak([Console]::In.ReadToEnd())"
)
_SENTENCE_PATIENCE = 5.0
_PROMPT_PATIENCE = 0.2
"""Seconds to wait for Piper, after which the system's synthesiser speaks instead."""
_LONGEST_SECONDS = 120
_CLOSING_SECONDS = 10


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


def voice_name(language: str) -> str | None:
    """What would speak by default on this computer, if anything."""
    if (source := voice_source(AUTO, language)) and source.find():
        return f"Piper, {source.name}"
    command = speech_command(language)
    return Path(command[0]).stem if command else None


def speak_by_system(text: str, language: str, cancelled: Callable[[], bool]) -> None:
    """Return when `text` has been said, or within 20 ms of `cancelled()` becoming true."""
    command = speech_command(language)
    if command is None:
        raise BciError("Nothing can be spoken: there is no speech synthesiser. Install eSpeak NG.")
    deadline, unsent, pipe = time.monotonic() + _LONGEST_SECONDS, text.encode() or None, subprocess.PIPE
    try:
        with subprocess.Popen(command, stdin=pipe, stdout=subprocess.DEVNULL, stderr=pipe) as process:
            threading.Thread(target=_watch, args=(process, cancelled, deadline), daemon=True).start()
            complaints = process.communicate(unsent)[1]
    except OSError as error:
        raise BciError(f"Speech failed ({error}). Install eSpeak NG again.") from error
    if not cancelled() and (process.returncode or b"error" in complaints.lower()):
        raise BciError("Speech failed. Check the loudspeaker and the computer's sound settings.")


def _watch(process: subprocess.Popen[bytes], cancelled: Callable[[], bool], deadline: float) -> None:
    while process.poll() is None:
        if cancelled() or time.monotonic() > deadline:
            process.kill()
        time.sleep(0.02)


class Voice:
    """Says sentences and prompts, one at a time, on a thread of its own. Only `close` waits for it.

    On a virtual clock it makes no sound and takes no time.

    Attributes:
        spoken: every text that was given to `say`.
        prompted: the last text that was given to `prompt`.
        failed: whether the last attempt to speak failed.
    """

    def __init__(self, language: str, settings: VoiceSettings, context: Context) -> None:
        self._language, self._warn = language, context.warn
        self._audible = context.live and not sound.silenced()
        self._named = settings.voice != AUTO
        self._piper = None
        if self._audible and voice_source(settings.voice, language):
            sound.load_portaudio()
            self._piper = PiperProcess(settings.voice, language, self._piper_failed)
        self._worker = ThreadPoolExecutor(1, "speech")
        self._sentence: Future[None] | None = None
        self._hushed, self._closed = threading.Event(), threading.Event()
        self.spoken: list[str] = []
        self.prompted = ""
        self.failed = False

    @property
    def busy(self) -> bool:
        """Whether something given to `say` has yet to be said."""
        return self._sentence is not None and not self._sentence.done()

    def say(self, text: str) -> None:
        """Speak `text` whole, after the sentences before it. It cuts a prompt short."""
        self.spoken.append(text)
        self.hush()
        if self._audible:
            self._sentence = self._worker.submit(self._speak, text, self._closed, _SENTENCE_PATIENCE)

    def prompt(self, text: str) -> None:
        """Speak `text` in place of the last prompt: at once, unless a sentence is being said."""
        self.prompted = text
        self.hush()
        self._hushed = threading.Event()
        if self._audible:
            self._worker.submit(self._speak, text, self._hushed, _PROMPT_PATIENCE)

    def prepare(self, texts: Iterable[str]) -> None:
        """Synthesise `texts` ahead, so that they start without delay."""
        if self._piper:
            for text in texts:
                self._piper.prepare(self._readable(text))

    def hush(self) -> None:
        """Cut the prompt short."""
        self._hushed.set()

    def close(self) -> None:
        """Lets the last sentence end, for up to ten seconds."""
        self.hush()
        if self._sentence:
            with contextlib.suppress(TimeoutError):
                self._sentence.result(_CLOSING_SECONDS)
        self._closed.set()
        self._worker.shutdown()
        if self._piper:
            self._piper.close()

    def _readable(self, text: str) -> str:
        """A synthesiser would spell out a word in capitals."""
        return sentence_case(text, self._language, {}) if text.isupper() else text

    def _speak(self, text: str, cancelled: threading.Event, patience: float) -> None:
        if cancelled.is_set() or not text.strip():
            return
        text = self._readable(text)
        try:
            if not self._speak_by_piper(text, cancelled, patience) and not cancelled.is_set():
                speak_by_system(text, self._language, cancelled.is_set)
        except BciError as error:
            if not self.failed:
                self._warn(str(error))
            self.failed = True
        else:
            self.failed = self.failed and cancelled.is_set()

    def _speak_by_piper(self, text: str, cancelled: threading.Event, patience: float) -> bool:
        speech = self._piper.sound(text, patience) if self._piper and self._piper.ready else None
        if speech is None:
            return False
        try:
            sound.play(speech, cancelled.is_set)
        except BciError:  # the system's synthesiser has its own way to the loudspeaker
            return False
        return True

    def _piper_failed(self, reason: str) -> None:
        if self._named:
            self._warn(f"The chosen voice is not in use ({reason}). The system's voice stands in.")
