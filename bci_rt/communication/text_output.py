"""The text that a participant writes: what each key does to it, and what to offer and to expect next."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from bci_rt.communication.casing import sentence_case
from bci_rt.communication.composer import Composer, open_word
from bci_rt.communication.keys import KeySet
from bci_rt.communication.keystrokes import KeySender
from bci_rt.communication.language import Language, key_prior
from bci_rt.communication.model_process import start_model
from bci_rt.communication.offers import extra_reading_seconds
from bci_rt.communication.prediction import Conversation, Prediction, Predictor
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.text_file import RECENT_BYTES, TextFile
from bci_rt.core.events import OFF, ON, PRIVATE, TEXT, Decision
from bci_rt.core.permissions import make_private
from bci_rt.core.text import read_optional
from bci_rt.core.worker import Worker
from bci_rt.framework.task import Context

PREDICTION_SECONDS = 0.7
"""How long after a key the neural model may take, before the word list stands in."""
_UNANSWERED_KEYS = 3
"""After so many keys in a row without an answer in time, the neural model counts as failed."""
_HEARD_SECONDS = 300
_CONTEXT_CHARACTERS = 1000
_CODE_PAGES = {"fa": "cp1256", "tr": "cp1254"}


class TextOutput:
    """Applies each chosen key to the text, and says what to offer and to expect next.

    Free text goes on in one file for each language, from which the participant's words are learnt.
    Files, keystrokes and the neural model work elsewhere, so that no stimulus waits for them. Nothing
    is spoken here: `press` returns what is to be said.

    The key `Private` opens an empty text that is neither saved, learnt, published nor shown to the
    neural model. Pressed again, it discards that text and returns to the other.

    Args:
        copying: whether the text is a given one. That is saved beside its recording, and teaches
            nothing that lasts.
        predictor: a neural model for the language of `keys`, in place of the one that a live session
            would start.

    Attributes:
        composer: holds the text that is being edited, private or not.
        words: what each Word key would type. Those that offer nothing are left out.
        prior: the probability of each key, but for the Word keys that offer nothing.
        heard: what the other person has just said, until the participant speaks.
        outdated: whether `predicting` has something new to take up. A selection under way should then end.
        began_with: the unfinished line that the last session left.
    """

    def __init__(
        self,
        keys: KeySet,
        settings: TextSettings,
        context: Context,
        copying: bool = False,
        predictor: Predictor | None = None,
    ) -> None:
        self._settings, self._context, self._copying = settings, context, copying
        self._given = {keys.language: predictor}
        self._sender = KeySender(context) if settings.keystrokes else None
        self._closer = Worker("language model", context.warn)
        self._names: list[str] = []
        self._published_private = False
        self.heard, self._heard_at = "", 0.0
        self._news: list[str] = []
        """What has been heard since the model was last asked."""
        self._deadline: float | None = None
        """While the model's answer is awaited, the time at which the word list stands in."""
        self._passed: Counter[str] = Counter()
        """How often each offer for the open word was not taken."""
        self._shown: dict[str, str] = {}
        """The offers before the last letter of the open word."""
        self._open(keys, settings.private)

    @property
    def language(self) -> str:
        """The code of the language that the keys write."""
        return self._keys.language

    @property
    def private(self) -> bool:
        return self.composer is not self._public

    @property
    def text(self) -> str:
        """This session's text as the keys wrote it, without anything private."""
        return self._public.text

    @property
    def display_text(self) -> str:
        """The end of the text that is being edited, in sentence case, for the participant's screen alone."""
        text = self.composer.text
        return self.cased(text[-_CONTEXT_CHARACTERS:], before=text[:-_CONTEXT_CHARACTERS])

    @property
    def display_offers(self) -> dict[str, str]:
        """`words` in sentence case."""
        text = self.composer.text
        before = text.removesuffix(open_word(text))
        return {key: self.cased(word, before) for key, word in self.words.items()}

    @property
    def sentence(self) -> str:
        """The line that is being written, or else the last one, in sentence case. It is empty in private."""
        line = self.composer.last_line() or self._earlier.rstrip().rpartition("\n")[2]
        return "" if self.private else self.cased(line.strip())

    @property
    def space_joins(self) -> bool:
        """Whether the Space key would take away the space that followed a punctuation mark."""
        return self.composer.space_joins

    @property
    def extra_reading_seconds(self) -> float:
        """The time to add to the pause, for offers of several words."""
        return extra_reading_seconds(self.words.values())

    @property
    def model_failed(self) -> bool:
        """Whether the neural model has stopped answering. The word list then stands in."""
        return self._unanswered >= _UNANSWERED_KEYS

    def earlier_lines(self, count: int) -> list[str]:
        """Return the last `count` finished lines that are not private, in sentence case, the oldest first."""
        lines = [line.strip() for line in (self._earlier + self.text).split("\n")[:-1] if line.strip()]
        return [self.cased(line) for line in lines[max(0, len(lines) - count) :]]

    def cased(self, text: str, before: str = "") -> str:
        """Return `text` in sentence case, as it would stand after `before`."""
        names = {**(self._predictor.proper_nouns if self._predictor else {}), **self._spellings}
        return sentence_case(text, self.language, names, before)

    def hear(self, words: str) -> None:
        """Take what the other person has just said, or forget it. The session does not record it."""
        words = " ".join(words.split())
        self.outdated |= bool(words or self.heard)
        self.heard, self._heard_at = words, self._context.state.now
        self._news.append(words)

    def set_names(self, names: Iterable[str]) -> None:
        """Offer the words of these names as completions, and write them with their own capitals."""
        if (names := list(names)) != self._names:
            self._names, self.outdated = names, True
            self._take_names()

    def change_keys(self, keys: KeySet) -> None:
        """Go on in the text of another language. In private mode, a new private text begins."""
        self._file.close()
        if self._predictor:
            self._closer.submit(self._predictor.close)  # its process may take seconds to end
        self._open(keys, self.private)

    def predicting(self) -> bool:
        """Whether better offers are on their way. Before each selection, ask until the answer is no.

        Only this, `press` and `change_keys` change the offers and the prior.
        """
        now = self._context.state.now
        self._publish_privacy(now)
        if self.heard and now > self._heard_at + _HEARD_SECONDS:
            self.hear("")
        if self.outdated:
            self._ask()
        if self._deadline is None or self._predictor is None:
            return False
        if self._predictor.working() and now < self._deadline:
            return True
        self._deadline = None
        self._watch_model(self._predictor)
        self._offer(self._predictor.answer())
        return False

    def press(self, decision: Decision) -> str:
        """Let the key that is the decision's value take effect, and return what is to be said."""
        key = decision.value
        if key == "Private":
            self._toggle_private()
        self._publish_privacy(decision.time)
        said = self.cased(self.composer.unsaid().strip()) if key == "Speak" else ""
        edit = self.composer.press(key, self.words)
        if (edit.added or edit.erased) and not self.private:
            self._file.save(self.text)
            line = self.composer.last_line() or " "
            self._context.publish(Decision(decision.time, TEXT, line, decision.confidence))
        if self._sender:
            self._sender.type(key, edit, self.language)
        if said:
            self.heard = ""
        if edit.erased or key == "Private" or not open_word(self.composer.text):
            self._begin_word()
        elif edit.added:
            self._passed.update(self.words.values())
            self._shown = self.words
        self._ask()
        return said

    def close(self) -> None:
        self._closer.shutdown()
        for part in (self._file, self._predictor, self._sender):
            if part:
                part.close()

    def _open(self, keys: KeySet, private: bool) -> None:
        """Read the text of the keys' language, and start its models."""
        settings, context, self._keys = self._settings, self._context, keys
        own = self._file = TextFile(context.folder / f"typed-{keys.language}.txt", context.warn)
        if self._copying:
            own.close()
            self._file = TextFile(context.folder / f"{context.name}.txt", context.warn)
        else:  # the recordings hold the text too
            with suppress(OSError):  # the first save says why
                context.folder.mkdir(parents=True, exist_ok=True)
            make_private(context.folder)
        self.path, self.began_with = self._file.path, "" if self._copying else own.unfinished
        self._earlier = "" if self._copying else own.earlier[-20 * _CONTEXT_CHARACTERS :]
        self._auto_space = settings.completions and bool(keys.slots("Word")) and keys.can_type(" ")
        self.composer = self._public = Composer(self.began_with, self._auto_space)
        if private:
            self._toggle_private()

        self._language, self._predictor = None, None
        if settings.language_prior or settings.completions:
            code_page = _CODE_PAGES.get(keys.language, "cp1252")
            listed = read_optional(context.folder / "words.txt", RECENT_BYTES, context.warn, code_page)
            self._language = Language(keys, f"{own.earlier}\n{listed}")
            self._predictor = self._given.get(keys.language)
            if context.live and not self._predictor:
                self._predictor = start_model(settings.language_model, keys.language, context.warn)
        self._conversation = Conversation(keys.language)
        self._answered, self._unanswered = False, 0
        self._begin_word()
        self._take_names()
        self._ask()

    def _begin_word(self) -> None:
        self._passed, self._shown = Counter(), {}

    def _toggle_private(self) -> None:
        if not self._copying:
            self.composer = self._public if self.private else Composer("", self._auto_space)

    def _publish_privacy(self, time: float) -> None:
        if self.private != self._published_private:
            self._published_private = self.private
            self._context.publish(Decision(time, PRIVATE, ON if self.private else OFF, 1.0))

    def _take_names(self) -> None:
        keys = self._keys
        words = [word for name in self._names for word in name.replace("-", " ").split()]
        self._spellings = {keys.lower(keys.as_typed(word)): word for word in words}
        if self._language:
            self._language.set_names(words)

    def _ask(self) -> None:
        """Put the text to the neural model, and offer what is known by now."""
        text = self._earlier[-_CONTEXT_CHARACTERS:] + self.text
        while self._news:
            self._conversation.hear(self._news.pop(0), text)
        self.outdated = False
        predictor, self._deadline = self._predictor, None
        if predictor and not self.private and (query := self._conversation.query(text, self.cased)):
            predictor.ask(query)
            if predictor.working() or predictor.answer() is None:
                self._deadline = self._context.state.now + PREDICTION_SECONDS
            else:
                self._watch_model(predictor)
            self._offer(predictor.answer())
        else:
            self._offer(None)

    def _watch_model(self, predictor: Predictor) -> None:
        """Count the keys without an answer. A model that is loading owes none, and one that dies says so."""
        if predictor.answer() is not None:
            self._answered, self._unanswered = True, 0
        elif predictor.working() or self._answered:
            self._unanswered += 1
            if self._unanswered == _UNANSWERED_KEYS and predictor.working():
                self._context.warn("The language model has stopped answering. The word list stands in.")

    def _offer(self, prediction: Prediction | None) -> None:
        settings, keys = self._settings, self._keys
        self.words: dict[str, str] = {}
        writing: dict[str, float] = {}
        if self._language:
            self.words, writing = self._language.predict(
                self.composer.text,
                keys.slots("Word") if settings.completions else [],
                prediction,
                passed=self._passed,
                shown=self._shown,
                heard=self.heard,
            )
        blank = set(keys.slots("Word")) - self.words.keys()
        names = [key for key in keys.names if key not in blank]
        self.prior = (
            key_prior(names, writing) if settings.language_prior else dict.fromkeys(names, 1 / len(names))
        )


def first_offers(keys: KeySet, settings: TextSettings) -> dict[str, str]:
    """Return what the Word keys show before anything is typed, for a screen that types nothing."""
    slots = keys.slots("Word") if settings.completions else []
    words = Language(keys).predict("", slots)[0] if slots else {}
    return {key: sentence_case(word, keys.language, {}) for key, word in words.items()}
