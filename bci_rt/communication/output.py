"""Where chosen keys take effect: the text, its file, speech and keystrokes."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from bci_rt.communication.casing import sentence_case
from bci_rt.communication.composer import Composer, open_word
from bci_rt.communication.conversation import Conversation
from bci_rt.communication.keys import KeySet
from bci_rt.communication.keystrokes import KeySender
from bci_rt.communication.language import Language, key_prior
from bci_rt.communication.model_process import start_model
from bci_rt.communication.offers import extra_reading_seconds
from bci_rt.communication.phrases import OwnPhrases
from bci_rt.communication.prediction import Prediction, Predictor
from bci_rt.communication.privacy import OFF, ON, PRIVATE
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.speech import Voice
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.permissions import make_private
from bci_rt.core.text import read_text, write_whole
from bci_rt.framework.task import Context

PREDICTION_SECONDS = 0.7
"""How long after a key the neural model may take, before the word list stands in."""
_MAX_TEXT_BYTES = 20_000_000
_CONTEXT_CHARACTERS = 1000


class TextOutput:
    """Applies each chosen key to the text, and says what to offer and to expect next.

    Free text goes on in one file for each language, from which the participant's words are learnt.
    Files, speech, keystrokes and the neural model work elsewhere, so that no stimulus waits for them.

    The key `Private` opens an empty text that is neither saved, learnt, published nor shown to the
    neural model. Pressed again, it discards that text and returns to the other.

    Args:
        default_phrases: for the Phrase keys, if neither the settings nor the participant have any.
        copying: whether the text is a given one. That is saved beside its recording, and teaches
            nothing that lasts.
        predictor: a neural model to use, in place of the one that a live session would start.

    Attributes:
        composer: holds the text that is being edited, private or not.
        words, phrases, offers: what the Word keys, the Phrase keys, and both would type, by key.
        prior: the probability of each key. Word and Phrase keys that offer nothing are left out.
        began_with: the unfinished line that the last session left.
    """

    def __init__(
        self,
        keys: KeySet,
        settings: TextSettings,
        context: Context,
        default_phrases: Sequence[str] = (),
        copying: bool = False,
        predictor: Predictor | None = None,
    ) -> None:
        self._keys, self._settings, self._context, self._copying = keys, settings, context, copying
        talk, words = context.folder / f"typed-{keys.language}.txt", context.folder / "words.txt"
        said, listed = (read_text(path, _MAX_TEXT_BYTES) if path.exists() else "" for path in (talk, words))
        self.path = context.folder / f"{context.name}.txt" if copying else talk
        if not copying:  # the recordings hold the text too
            context.folder.mkdir(parents=True, exist_ok=True)
            make_private(context.folder)
        lines, newline, self.began_with = ("" if copying else said).rpartition("\n")
        self._earlier = lines + newline
        self._auto_space = settings.completions and bool(keys.slots("Word"))
        self.composer = self._public = Composer(self.began_with, self._auto_space)
        self._published_private = False
        if settings.private:
            self._toggle_private()
        self._own = OwnPhrases(keys, settings, context, default_phrases)
        self._language = None
        if settings.language_prior or settings.completions:
            self._language = Language(keys, f"{said.removesuffix(self.began_with)}\n{listed}")
        self._sender = KeySender(context) if settings.keystrokes else None
        self._files = ThreadPoolExecutor(1, "text")
        self.voice = Voice(keys.language, settings, context)
        self._predictor = predictor if self._language else None
        if self._language and context.live and not predictor:
            self._predictor = start_model(settings.language_model, keys.language, context.warn)
        self._conversation, self._heard = Conversation(), ""
        self._passed: set[str] = set()
        """The words that were offered for the open word, and not taken."""
        self._deadline: float | None = None
        self._take_phrases()
        self._ask()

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
        """`offers` in sentence case."""
        text = self.composer.text
        before = text.removesuffix(open_word(text))
        words = {key: self.cased(word, before) for key, word in self.words.items()}
        return words | {key: self._written(phrase) for key, phrase in self._own.by_key.items()}

    @property
    def extra_reading_seconds(self) -> float:
        """The time to add to the pause, for offers of several words."""
        return extra_reading_seconds(self.words.values())

    @property
    def sound_failed(self) -> bool:
        """Whether speech could not be heard."""
        return self.voice.failed

    def cased(self, text: str, before: str = "") -> str:
        """`text` in sentence case, as it would stand after `before`."""
        names = {**(self._predictor.proper_nouns if self._predictor else {}), **self._own.names}
        return sentence_case(text, self._keys.language, names, before)

    def hear(self, words: str) -> None:
        """Take what the other person has just said. The session does not record it."""
        self._heard = words

    def predicting(self) -> bool:
        """Whether better offers are on their way. Before each selection, ask until the answer is no.

        Only this and `press` change the offers and the prior. It also takes up the phrases that the
        operator has saved, and what the other person has said.
        """
        context = self._context
        self._publish_privacy(context.state.now)
        if self._deadline is None and (self._own.refresh() or self._heard):
            self._take_phrases()
            self._ask()
        if self._deadline is None or self._predictor is None:
            return False
        if self._predictor.working() and context.state.now < self._deadline:
            return True
        self._deadline = None
        self._offer(self._predictor.answer())
        return False

    def press(self, decision: Decision) -> None:
        """Let the key that is the decision's value take effect."""
        key = decision.value
        if key == "Private":
            self._toggle_private()
        elif key in self.phrases:
            self.voice.say(self._written(self._own.by_key[key]))
        elif key == "Speak" and (sentence := self._last_sentence()):
            self.voice.say(self.cased(sentence))
        self._publish_privacy(decision.time)
        edit = self.composer.press(key, self.offers)
        if (edit.added or edit.erased) and not self.private:
            self._files.submit(self._save, self._earlier + self.text)
            self._context.publish(
                Decision(decision.time, "text", self.composer.sentence() or " ", decision.confidence)
            )
        if self._sender:
            self._sender.type(key, edit)
        same_word = open_word(self.composer.text) and not edit.erased and key != "Private"
        self._passed = self._passed | set(self.words.values()) if same_word else set()
        if self._own.refresh():
            self._take_phrases()
        self._ask()

    def close(self) -> None:
        self._files.shutdown()
        for part in (self._predictor, self._sender, self.voice):
            if part:
                part.close()

    def _toggle_private(self) -> None:
        if not self._copying:
            self.composer = self._public if self.private else Composer("", self._auto_space)

    def _publish_privacy(self, time: float) -> None:
        if self.private != self._published_private:
            self._published_private = self.private
            self._context.publish(Decision(time, PRIVATE, ON if self.private else OFF, 1.0))

    def _last_sentence(self) -> str:
        earlier = "" if self.private else self._earlier
        return self.composer.sentence() or earlier.rstrip().rpartition("\n")[2]

    def _written(self, phrase: str) -> str:
        """A phrase keeps its own capitals, unless it has nothing else."""
        return self.cased(phrase) if phrase.isupper() else phrase

    def _take_phrases(self) -> None:
        self.phrases = {key: self._keys.as_typed(phrase) for key, phrase in self._own.by_key.items()}
        self.voice.prepare(map(self._written, self._own.by_key.values()))
        if self._language:
            self._language.set_names(self._own.names.values())

    def _ask(self) -> None:
        """Put the text to the neural model, and offer what is known by now."""
        text = self._earlier[-_CONTEXT_CHARACTERS:] + self.text
        self._conversation.hear(self._heard, text)
        self._heard = ""
        predictor, self._deadline = self._predictor, None
        if predictor and not self.private and (query := self._conversation.query(text, self.cased)):
            predictor.ask(query)
            if predictor.working() or predictor.answer() is None:
                self._deadline = self._context.state.now + PREDICTION_SECONDS
            self._offer(predictor.answer())
        else:
            self._offer(None)

    def _offer(self, prediction: Prediction | None) -> None:
        settings, keys = self._settings, self._keys
        self.words: dict[str, str] = {}
        writing: dict[str, float] = {}
        if self._language:
            self.words, writing = self._language.predict(
                self.composer.text, settings.completions, self._passed, prediction
            )
        self.offers = self.words | self.phrases
        empty = {*keys.slots("Word"), *keys.slots("Phrase")} - self.offers.keys()
        names = [key for key in keys.names if key not in empty]
        self.prior = (
            key_prior(names, writing) if settings.language_prior else dict.fromkeys(names, 1 / len(names))
        )

    def _save(self, text: str) -> None:
        try:
            write_whole(self.path, text)
        except BciError as error:
            self._context.warn(str(error))


def first_offers(
    keys: KeySet, settings: TextSettings, context: Context, default_phrases: Sequence[str] = ()
) -> dict[str, str]:
    """What the Word and Phrase keys show before anything is typed, for a screen that types nothing."""
    own = OwnPhrases(keys, settings, context, default_phrases)
    offers = dict(own.by_key)
    if settings.completions and keys.slots("Word"):
        offers |= Language(keys).predict("", True, set())[0]
    return {
        key: sentence_case(text, keys.language, own.names) if text.isupper() else text
        for key, text in offers.items()
    }
