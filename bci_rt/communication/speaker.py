"""All that a participant says, in the language that they have chosen: phrases, and the text they write."""

from collections import deque

from bci_rt.communication.phrases import OwnPhrases
from bci_rt.communication.prediction import Predictor
from bci_rt.communication.preferences import Preferences, read_preferences
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.speech import Voice
from bci_rt.communication.text_output import TextOutput
from bci_rt.core.events import TEXT, Decision
from bci_rt.framework.task import Context

_HISTORY = 12


class Speaker:
    """Joins the text, the phrase book and the voice. A phrase is spoken, and never enters the sentence.

    Args:
        copying: whether the text is a given one, as in copy spelling or a practice.
        predictor: a neural model to use, in place of the one that a live session would start.
        has_menu: without a menu to undo them, and when copying, remembered preferences do not apply.

    Attributes:
        languages: the codes of those on offer, the protocol's own first.
        said: the last things said in the present language, oldest first and each once. None is private.
    """

    def __init__(
        self,
        settings: TextSettings,
        context: Context,
        copying: bool = False,
        predictor: Predictor | None = None,
        has_menu: bool = True,
    ) -> None:
        self._settings, self._context = settings, context
        self.languages = list(dict.fromkeys([settings.spoken_language(), *settings.languages()]))
        remembers = has_menu and not copying
        self.preferences = read_preferences(context.folder, context.warn) if remembers else Preferences()
        localised = settings.in_language(self.language)
        self.output = TextOutput(localised.key_set(), settings, context, copying, predictor)
        self.voice = Voice(self.language, settings, context)
        self.voice.volume = self.preferences.gain
        self._open_language(localised)

    @property
    def language(self) -> str:
        wanted = self.preferences.language
        return wanted if wanted and wanted in self.languages else self.languages[0]

    def prefer(self, preferences: Preferences) -> None:
        """Between selections. The text, the phrases and the voice follow a change of language."""
        before, self.preferences = self.language, preferences
        self.voice.volume = preferences.gain
        if self.language != before:
            localised = self._settings.in_language(self.language)
            self.voice.language = self.language
            self.output.change_keys(localised.key_set())
            self._open_language(localised)

    def predicting(self) -> bool:
        """As `TextOutput.predicting`. It also takes up a phrase book that has been saved meanwhile."""
        if self.own_phrases.refresh():
            self._take_phrases()
        return self.output.predicting()

    def press(self, decision: Decision) -> str:
        """Let a Phrase key or a key of the text take effect. Returns what that says aloud, if anything."""
        if phrase := self.phrases.get(decision.value):
            self.say(phrase, decision.time)
            return phrase
        if sentence := self.output.press(decision):
            self._speak(sentence)
        return sentence

    def say(self, phrase: str, time: float) -> None:
        """Speak a phrase or an answer, and publish it unless the participant is in private mode."""
        self._speak(phrase)
        self.output.hear("")
        if not self.output.private:
            self._context.publish(Decision(time, TEXT, phrase, 1.0))

    def close(self) -> None:
        self.output.close()
        self.voice.close()

    def _speak(self, text: str) -> None:
        self.voice.say(text)
        if not self.output.private:
            if text in self.said:
                self.said.remove(text)
            self.said.append(text)

    def _open_language(self, localised: TextSettings) -> None:
        self.own_phrases = OwnPhrases(
            localised.key_set(), localised, self._context, localised.default_phrases()
        )
        self.said = deque(dict.fromkeys(self.output.earlier_lines(_HISTORY)), _HISTORY)
        self._take_phrases()

    def _take_phrases(self) -> None:
        """A phrase keeps its own capitals, unless it has nothing else."""
        self.output.set_names(self.own_phrases.names)
        self.phrases = {
            key: self.output.cased(phrase) if phrase.isupper() else phrase
            for key, phrase in self.own_phrases.by_key.items()
        }
        """What each Phrase key shows and says."""
        self.voice.prepare(self.phrases.values())
