"""The settings that every paradigm which speaks or writes has in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from bci_rt.communication.keys import KeySet
from bci_rt.framework.settings import Settings

AUTO, NONE = "auto", "none"


def _none_if_empty(given: Any) -> Any:
    return NONE if given is None or str(given).strip().lower() in ("", NONE, "off", "false") else given


def _beside_protocol(given: str, info: ValidationInfo) -> str:
    """A relative path is looked for where the protocol is. A name stays as it is."""
    folders = () if given in (AUTO, NONE) else (info.context or {}).get("folders", ())
    found = next((Path(folder, given) for folder in folders if Path(folder, given).exists()), None)
    return str(found.resolve()) if found else given


NameOrPath = Annotated[str, BeforeValidator(_none_if_empty), AfterValidator(_beside_protocol)]


class VoiceSettings(Settings):
    """For a paradigm that speaks."""

    voice: NameOrPath = AUTO
    """`auto`, the name or the .onnx file of a Piper voice, or `none` for the system's synthesiser."""

    def spoken_language(self) -> str:
        """The code of the language. A paradigm that speaks others than English gives its own."""
        return "en"


class TextSettings(VoiceSettings):
    """For a paradigm that also writes."""

    language_prior: bool = True
    completions: bool = True
    language_model: NameOrPath = AUTO
    """`auto`, a model's name on Hugging Face, its folder, or `none` for the word list alone."""
    phrases: list[str] | None = None
    """Left empty, they are the participant's own, or else the paradigm's."""
    private: bool = False
    """Whether to begin in private mode, in which text is neither learnt nor saved."""
    asleep: bool = False
    """Whether to begin asleep."""
    keystrokes: bool = False

    def key_set(self) -> KeySet:
        """The keys that the participant chooses from. A paradigm gives its own."""
        return KeySet((), "en")

    def spoken_language(self) -> str:
        return self.key_set().language

    def languages(self) -> Sequence[str]:
        """The codes of the languages that the participant can change to."""
        return ()

    def in_language(self, language: str) -> Self:
        """The settings after a change to one of `languages`. The setting `phrases` is of the first alone."""
        if language == self.spoken_language():
            return self
        return self.model_copy(update={"phrases": None, **self.language_settings(language)})

    def language_settings(self, language: str) -> dict[str, Any]:
        """The settings that give another language. A paradigm that offers any gives its own."""
        return {}

    def default_phrases(self) -> Sequence[str]:
        """What the Phrase keys offer to a participant who has no phrases of their own."""
        return ()
