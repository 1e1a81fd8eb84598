"""The text with a voice and phrases. It goes once the speller and the board use `text_output`."""

from collections.abc import Sequence

from bci_rt.communication import text_output
from bci_rt.communication.keys import KeySet
from bci_rt.communication.phrases import OwnPhrases
from bci_rt.communication.prediction import Predictor
from bci_rt.communication.settings import TextSettings
from bci_rt.communication.speech import Voice
from bci_rt.core.events import Decision
from bci_rt.framework.task import Context


class TextOutput(text_output.TextOutput):
    def __init__(
        self,
        keys: KeySet,
        settings: TextSettings,
        context: Context,
        default_phrases: Sequence[str] = (),
        copying: bool = False,
        predictor: Predictor | None = None,
    ) -> None:
        super().__init__(keys, settings, context, copying, predictor)
        self._own = OwnPhrases(keys, settings, context, default_phrases)
        self.voice = Voice(keys.language, settings, context)
        self.set_names(self._own.names.values())

    @property
    def phrases(self) -> dict[str, str]:
        return {key: self.cased(p) if p.isupper() else p for key, p in self._own.by_key.items()}

    @property
    def offers(self) -> dict[str, str]:
        return self.words | {key: self._keys.as_typed(p) for key, p in self.phrases.items()}

    @property
    def display_offers(self) -> dict[str, str]:
        return super().display_offers | self.phrases

    @property
    def sound_failed(self) -> bool:
        return self.voice.failed

    def press(self, decision: Decision) -> str:
        if said := self.phrases.get(decision.value) or super().press(decision):
            self.voice.say(said)
        return said

    def close(self) -> None:
        super().close()
        self.voice.close()


def first_offers(
    keys: KeySet, settings: TextSettings, context: Context, default_phrases: Sequence[str] = ()
) -> dict[str, str]:
    return OwnPhrases(keys, settings, context, default_phrases).by_key | text_output.first_offers(
        keys, settings
    )
