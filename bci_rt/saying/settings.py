"""The settings that every paradigm which speaks or writes has in common."""

from bci_rt.framework.settings import Settings


class VoiceSettings(Settings):
    """For a paradigm that speaks."""


class TextSettings(VoiceSettings):
    """For a paradigm that also writes."""

    language_prior: bool = True
    completions: bool = True
    phrases: list[str] | None = None
    keystrokes: bool = False
