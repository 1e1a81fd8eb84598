"""Offline speech: by a Piper voice, or else by the system's own synthesiser."""

import contextlib
import threading
from collections.abc import Iterable
from concurrent.futures import Future
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from bci_rt.communication import sound
from bci_rt.communication.casing import sentence_case
from bci_rt.communication.downloads import voice_source
from bci_rt.communication.piper_process import PiperProcess
from bci_rt.communication.settings import AUTO, VoiceSettings
from bci_rt.communication.system_voice import speak_by_system, speech_command
from bci_rt.core.errors import BciError
from bci_rt.core.worker import Worker
from bci_rt.framework.task import Context

_SENTENCE_PATIENCE = 5.0
_PROMPT_PATIENCE = 0.2
"""Seconds to wait for Piper, after which the system's synthesiser speaks instead."""
_REMEMBERED = 200
_CLOSING_SECONDS = 10


def voice_name(language: str) -> str | None:
    """What would speak by default on this computer, if anything."""
    if (source := voice_source(AUTO, language)) and source.find():
        return f"Piper, {source.name}"
    command = speech_command(language)
    return Path(command[0]).stem if command else None


class Voice:
    """Says sentences and prompts, one at a time, on a thread of its own. Only `close` waits for it.

    On a virtual clock it makes no sound and takes no time.

    Attributes:
        language: its code. Setting it changes the voice; a named voice serves only the first language.
        volume: from 0 to 1.
        spoken: the latest texts that were given to `say`.
        prompted: the last text that was given to `prompt`.
        failed: whether the last attempt to speak failed.
    """

    def __init__(self, language: str, settings: VoiceSettings, context: Context) -> None:
        self._warn = context.warn
        self._audible = context.live and not sound.silenced()
        self._voices = {language: settings.voice}
        self._pipers: dict[str, PiperProcess | None] = {}
        self.language, self.volume = language, 1.0
        if self._piper:
            sound.load_portaudio()
        self._worker = Worker("speech", context.warn)
        self._sentence: Future[None] | None = None
        self._latest: Future[None] | None = None
        self._hushed, self._closed = threading.Event(), threading.Event()
        self.spoken: list[str] = []
        self.prompted = ""
        self.failed = False

    @property
    def busy(self) -> bool:
        """Whether something given to `say` has yet to be said."""
        return self._sentence is not None and not self._sentence.done()

    @property
    def speaking(self) -> bool:
        """Whether a sentence or a prompt has yet to end."""
        return self._latest is not None and not self._latest.done()

    @property
    def _piper(self) -> PiperProcess | None:
        """That of the present language, which starts when it is first asked for."""
        language = self.language
        if language not in self._pipers:
            setting = self._voices.get(language, AUTO)
            wanted = self._audible and voice_source(setting, language)
            self._pipers[language] = PiperProcess(setting, language, self._piper_failed) if wanted else None
        return self._pipers[language]

    def say(self, text: str) -> None:
        """Speak `text` whole, after the sentences before it. It cuts a prompt short."""
        self.spoken.append(text)
        del self.spoken[:-_REMEMBERED]
        self.hush()
        if self._audible:
            self._sentence = self._submit(text, self._closed, _SENTENCE_PATIENCE)

    def prompt(self, text: str) -> None:
        """Speak `text` in place of the last prompt: at once, unless a sentence is being said."""
        self.prompted = text
        self.hush()
        self._hushed = threading.Event()
        if self._audible:
            self._submit(text, self._hushed, _PROMPT_PATIENCE)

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
            with contextlib.suppress(TimeoutError, BciError):
                self._sentence.result(_CLOSING_SECONDS)
        self._closed.set()
        self._worker.shutdown()
        for piper in filter(None, self._pipers.values()):
            piper.close()

    def _readable(self, text: str) -> str:
        """A synthesiser would spell out a word in capitals."""
        return sentence_case(text, self.language, {}) if text.isupper() else text

    def _submit(self, text: str, cancelled: threading.Event, patience: float) -> Future[None]:
        text, language, piper = self._readable(text), self.language, self._piper

        def speak() -> None:
            if cancelled.is_set() or not text.strip():
                return
            failed_before = self.failed
            try:
                if not self._speak_by_piper(piper, text, cancelled, patience) and not cancelled.is_set():
                    speak_by_system(text, language, cancelled.is_set, self.volume)
            except Exception as error:
                self.failed = True
                if not (failed_before and isinstance(error, BciError)):
                    raise
            else:
                self.failed = failed_before and cancelled.is_set()

        self._latest = self._worker.submit(speak)
        return self._latest

    def _speak_by_piper(
        self, piper: PiperProcess | None, text: str, cancelled: threading.Event, patience: float
    ) -> bool:
        if (speech := piper.speech(text, patience) if piper and piper.ready else None) is None:
            return False

        def render(rate: int) -> bytes:
            return (
                (self.volume * resample_poly(speech.array(), rate, speech.rate)).astype(np.float32).tobytes()
            )

        try:
            sound.play(render, cancelled.is_set)
        except BciError:  # the system's synthesiser has its own way to the loudspeaker
            return False
        return True

    def _piper_failed(self, reason: str) -> None:
        if self._voices.get(self.language, AUTO) != AUTO:
            self._warn(f"The chosen voice is not in use ({reason}). The system's voice stands in.")
