"""Where chosen keys take effect: the text, its file, speech and keystrokes."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.text import read_text, write_whole
from bci_rt.framework.task import Context
from bci_rt.saying.composer import Composer, open_word
from bci_rt.saying.keys import KeySet
from bci_rt.saying.keystrokes import KeySender
from bci_rt.saying.language import Language, key_prior
from bci_rt.saying.settings import TextSettings
from bci_rt.saying.speech import Voice

_MAX_TEXT_BYTES = 20_000_000


class TextOutput:
    """Free spelling goes on in one file for each language, from which the participant's words are learned.

    Copied text is saved beside its recording, and teaches nothing that lasts. Files, speech and
    keystrokes have threads of their own, so that no stimulus waits for them.
    """

    def __init__(
        self,
        keys: KeySet,
        settings: TextSettings,
        context: Context,
        default_phrases: Sequence[str] = (),
        copying: bool = False,
    ) -> None:
        self._keys, self._settings, self._context = keys, settings, context
        talk, words = context.folder / f"typed-{keys.language}.txt", context.folder / "words.txt"
        said, listed = (read_text(path, _MAX_TEXT_BYTES) if path.exists() else "" for path in (talk, words))
        self.path = context.folder / f"{context.name}.txt" if copying else talk
        lines, newline, unfinished = ("" if copying else said).rpartition("\n")
        self._earlier = lines + newline
        self.composer = Composer(unfinished, auto_space=settings.completions and bool(keys.slots("Word")))
        self.began_with = unfinished
        phrases = default_phrases if settings.phrases is None else settings.phrases
        self.phrases = dict(zip(keys.slots("Phrase"), map(keys.as_typed, phrases), strict=False))
        predicts = settings.language_prior or settings.completions
        self._language = Language(keys, f"{said.removesuffix(unfinished)}\n{listed}") if predicts else None
        self._sender = KeySender() if settings.keystrokes else None
        self._files = ThreadPoolExecutor(1)
        self.voice = Voice(keys.language, settings, context)
        self.private = False
        self.extra_reading_seconds = 0.0
        self._passed: set[str] = set()
        self._predict()

    @property
    def text(self) -> str:
        return self.composer.text

    @property
    def display_text(self) -> str:
        return self.composer.text

    @property
    def display_offers(self) -> dict[str, str]:
        return self.offers

    @property
    def sound_failed(self) -> bool:
        return self.voice.failed

    def cased(self, text: str) -> str:
        return text

    def predicting(self) -> bool:
        return False

    def _predict(self) -> None:
        settings, keys = self._settings, self._keys
        self.words: dict[str, str] = {}
        writing: dict[str, float] = {}
        if self._language:
            self.words, writing = self._language.predict(
                self.composer.text, settings.completions, self._passed
            )
        self.offers = self.words | self.phrases
        empty = {*keys.slots("Word"), *keys.slots("Phrase")} - self.offers.keys()
        names = [key for key in keys.names if key not in empty]
        self.prior = (
            key_prior(names, writing) if settings.language_prior else dict.fromkeys(names, 1 / len(names))
        )

    def press(self, decision: Decision) -> None:
        key = decision.value
        if key == "Speak" and (
            sentence := self.composer.sentence() or self._earlier.rstrip().rpartition("\n")[2]
        ):
            self.voice.say(sentence)
        edit = self.composer.press(key, self.offers)
        text = self.composer.text
        if edit.added or edit.erased:
            self._later(write_whole, self.path, self._earlier + text)
            self._context.publish(
                Decision(decision.time, "text", self.composer.sentence() or " ", decision.confidence)
            )
        if self._sender:
            self._context.deaf_until = self._context.now + 1.5
            self._later(self._sender.type, key, edit)
        spelling_on = open_word(text) and not edit.erased
        self._passed = self._passed | set(self.words.values()) if spelling_on else set()
        self._predict()

    def _later(self, work: Callable[..., None], *arguments: Any) -> None:
        def attempt() -> None:
            try:
                work(*arguments)
            except Exception as error:
                self._context.warn(str(error) if isinstance(error, BciError) else f"Typing failed: {error!r}")

        self._files.submit(attempt)

    def close(self) -> None:
        self._files.shutdown()
        self.voice.close()
        if self._sender:
            self._sender.close()


def first_offers(
    keys: KeySet, settings: TextSettings, context: Context, default_phrases: Sequence[str] = ()
) -> dict[str, str]:
    """What the Word and Phrase keys show before anything is typed, for a screen that types nothing."""
    phrases = default_phrases if settings.phrases is None else settings.phrases
    offers = dict(zip(keys.slots("Phrase"), map(keys.as_typed, phrases), strict=False))
    if settings.completions and keys.slots("Word"):
        offers |= Language(keys).predict("", True, set())[0]
    return offers
