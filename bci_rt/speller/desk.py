"""Where chosen keys take effect: the text, its file, speech and keystrokes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.text import read_text, write_whole
from bci_rt.framework.task import Context
from bci_rt.speller.composer import Composer, open_word
from bci_rt.speller.keystrokes import Typist
from bci_rt.speller.language import Language, key_prior
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.speech import speak

_MAX_TEXT_BYTES = 20_000_000


class Desk:
    """Free spelling goes on in one file for each language, from which the participant's words are learned.

    Copied text is saved beside its recording, and teaches nothing that lasts. Files, speech and
    keystrokes have threads of their own, so that no flash waits for them.
    """

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        self._settings, self._context = settings, context
        layout = settings.layout
        talk, words = context.folder / f"typed-{layout.language}.txt", context.folder / "words.txt"
        said, listed = (read_text(path, _MAX_TEXT_BYTES) if path.exists() else "" for path in (talk, words))
        self.path = context.folder / f"{context.name}.txt" if settings.text else talk
        lines, newline, unfinished = ("" if settings.text else said).rpartition("\n")
        self._earlier = lines + newline
        self.composer = Composer(unfinished, auto_space=settings.completions and bool(layout.slots("Word")))
        self.began_with = unfinished
        predicts = settings.language_prior or settings.completions
        self._language = Language(layout, f"{said.removesuffix(unfinished)}\n{listed}") if predicts else None
        self._typist = Typist() if settings.keystrokes else None
        self._files, self._voice = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._passed: set[str] = set()
        self._foresee()

    def _foresee(self) -> None:
        settings = self._settings
        self.words: dict[str, str] = {}
        writing: dict[str, float] = {}
        if self._language:
            self.words, writing = self._language.predict(
                self.composer.text, settings.completions, self._passed
            )
        self.offers = self.words | settings.stored_phrases()
        empty = {*settings.layout.slots("Word"), *settings.layout.slots("Phrase")} - self.offers.keys()
        keys = [key for key in settings.layout.keys if key not in empty]
        self.prior = (
            key_prior(keys, writing) if settings.language_prior else dict.fromkeys(keys, 1 / len(keys))
        )

    def press(self, decision: Decision) -> None:
        key = decision.value
        if key == "Speak" and (
            sentence := self.composer.sentence() or self._earlier.rstrip().rpartition("\n")[2]
        ):
            self._later(self._voice, speak, sentence, self._settings.layout.language)
        edit = self.composer.press(key, self.offers)
        text = self.composer.text
        if edit.added or edit.erased:
            self._later(self._files, write_whole, self.path, self._earlier + text)
            self._context.publish(
                Decision(decision.time, "text", self.composer.sentence() or " ", decision.confidence)
            )
        if self._typist:
            self._later(self._files, self._typist.type, key, edit)
        spelling_on = open_word(text) and not edit.erased
        self._passed = self._passed | set(self.words.values()) if spelling_on else set()
        self._foresee()

    def _later(self, worker: ThreadPoolExecutor, work: Callable[..., None], *arguments: Any) -> None:
        def attempt() -> None:
            try:
                work(*arguments)
            except Exception as error:
                self._context.warn(str(error) if isinstance(error, BciError) else f"Typing failed: {error!r}")

        worker.submit(attempt)

    def close(self) -> None:
        self._files.shutdown()
        self._voice.shutdown()
        if self._typist:
            self._typist.close()
