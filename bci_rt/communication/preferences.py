"""The settings that a participant chooses in the menu, which are remembered between sessions."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import yaml
from pydantic import Field

from bci_rt.core.errors import BciError
from bci_rt.core.text import write_whole
from bci_rt.core.yamlfile import Checked, check, read_yaml

PREFERENCES_VERSION = 1
PREFERENCES_NAME = "preferences.yaml"

_PAUSE_FACTORS = {"short": 0.7, "usual": 1.0, "long": 1.5, "longest": 2.5}
_ERROR_FACTORS = {"faster": 3.0, "usual": 1.0, "surer": 0.1}
_VOLUMES = {"quiet": 0.25, "medium": 0.5, "loud": 1.0}


class Preferences(Checked):
    """Each is relative to the protocol's setting, and none is so extreme that the menu could not undo it.

    Attributes:
        language: the code of the language, if it is not the protocol's own.
    """

    version: int = Field(default=PREFERENCES_VERSION, ge=1, le=PREFERENCES_VERSION)
    pause: Literal["short", "usual", "long", "longest"] = "usual"
    certainty: Literal["faster", "usual", "surer"] = "usual"
    volume: Literal["quiet", "medium", "loud"] = "loud"
    language: str | None = None

    def seconds(self, usual: float) -> float:
        """The pause between keys, for which the protocol gives `usual`."""
        return usual * _PAUSE_FACTORS[self.pause]

    def confidence(self, usual: float) -> float:
        """The probability that a key needs, for which the protocol gives `usual`."""
        if self.certainty == "usual":
            return usual
        return max(min(usual, 0.7), round(1 - (1 - usual) * _ERROR_FACTORS[self.certainty], 9))

    @property
    def gain(self) -> float:
        """The factor on the amplitude of speech. The alarm does not follow it."""
        return _VOLUMES[self.volume]


def read_preferences(folder: Path, warn: Callable[[str], None]) -> Preferences:
    """Those in a participant's folder. What cannot be read costs a warning, and has its usual value."""
    path, values = folder / PREFERENCES_NAME, {}
    try:
        given = read_yaml(path) if path.exists() else {}
    except BciError as error:
        warn(f"{error} The usual settings are in use.")
        return Preferences()
    for name, value in given.items():
        try:
            check(Preferences, {name: value}, str(path))
            values[name] = value
        except BciError as error:
            warn(f"{error} That line is passed over.")
    return Preferences.model_validate(values)


def write_preferences(folder: Path, preferences: Preferences) -> None:
    write_whole(folder / PREFERENCES_NAME, yaml.safe_dump(preferences.model_dump(), sort_keys=False))
