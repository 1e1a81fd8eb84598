"""How likely each key is before any flash: on the grid, on a page of the menu, and in sleep."""

from collections.abc import Collection, Iterable, Mapping

from bci_rt.communication.speaker import Speaker
from bci_rt.speller.layout import CALL, MENU, PRIVATE, SLEEP
from bci_rt.speller.settings import SpellerSettings

_AWAKE = {CALL: 0.002, SLEEP: 0.001, PRIVATE: 0.001, MENU: 0.002}
_ASLEEP = {CALL: 0.005, SLEEP: 0.1}
_PHRASE = 0.001
_BETWEEN_SENTENCES = 10
"""The menu and the phrases are so many times likelier where a sentence would begin."""


def grid_prior(
    speaker: Speaker, settings: SpellerSettings, offered: Collection[str], mid_sentence: bool
) -> dict[str, float]:
    """The language's prior, with fixed shares for those of the `offered` keys that write nothing."""
    phrases = speaker.phrases
    fixed = _AWAKE | dict.fromkeys(phrases if settings.language_prior else (), _PHRASE)
    if not mid_sentence:
        fixed |= {key: _BETWEEN_SENTENCES * fixed[key] for key in (MENU, *phrases) if key in fixed}
    blank = set(settings.key_set().slots("Phrase")) - phrases.keys()
    weights = {key: p for key, p in speaker.output.prior.items() if key not in fixed and key not in blank}
    return _shared(weights, fixed, offered)


def menu_prior(items: Iterable[str], offered: Collection[str]) -> dict[str, float]:
    """An even prior, with a fixed share for Call if that is `offered`."""
    return _shared(dict.fromkeys(items, 1.0), {CALL: _AWAKE[CALL]}, offered)


def asleep_prior(keys: Iterable[str]) -> dict[str, float]:
    return {key: _ASLEEP[key] for key in keys}


def _shared(
    weights: Mapping[str, float], fixed: Mapping[str, float], offered: Collection[str]
) -> dict[str, float]:
    """The `fixed` shares, and the rest divided as `weights`."""
    fixed = {key: share for key, share in fixed.items() if key in offered}
    total = sum(fixed.values())
    fixed = {key: share * min(1.0, 0.5 / total) for key, share in fixed.items()}  # a layout of phrases
    scale = (1 - sum(fixed.values())) / (sum(weights.values()) or 1)
    return {key: scale * weight for key, weight in weights.items()} | fixed
