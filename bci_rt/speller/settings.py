"""The speller's settings."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from bci_rt.communication.keys import KeySet
from bci_rt.communication.settings import TextSettings
from bci_rt.core.paths import bundled
from bci_rt.core.yamlfile import check, find_yaml, read_yaml
from bci_rt.framework.settings import Seconds
from bci_rt.speller.layout import CALL, MENU, PRIVATE, SLEEP, Layout

_LAYOUTS = {"en": "everyday", "fa": "persian"}
"""Those that the participant can change to, by their language."""


class SpellerSettings(TextSettings):
    paradigm: Literal["speller"] = "speller"
    decoder: Literal["default", "fld"] = "default"

    layout: Layout = Field(default="everyday", validate_default=True)
    """Given by name or path, and kept whole, so that a recording does not depend on the file."""
    stimulus: Literal["emoji", "flash"] = "emoji"
    image: str | None = None
    flashing: Literal["adaptive", "checkerboard", "rowcolumn"] = "adaptive"
    flash_seconds: float = Field(default=0.0625, ge=0.01, le=2)
    gap_seconds: float = Field(default=0.0625, ge=0.01, le=2)
    extra_keys: list[Literal["Menu", "Private", "Call"]] = ["Menu", "Private", "Call"]
    """Shown above the grid, unless the layout has them."""
    few_choices: bool = False

    stopping: Literal["dynamic", "fixed"] = "dynamic"
    sequences: int = Field(default=5, ge=1, le=50)
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    idle_odds: float = Field(default=100, ge=1)
    max_seconds: float = Field(default=40, ge=2, le=600)
    pause_seconds: float = Field(default=2, ge=0.5, le=60)
    reading_seconds: float = Field(default=3, ge=0.5, le=60)
    sleep_seconds: Seconds = 60
    switch: bool = True
    learning: bool = True

    text: str = Field(default="", max_length=10_000)
    corrections: bool = True
    attempts: int = Field(default=3, ge=1)

    calibration_words: list[str] = Field(default=["GREAT", "QUICK", "ZEBRA", "JUMPS", "WORLD"], min_length=1)
    enough_auc: float = Field(default=0.88, gt=0.5, le=1)
    idle_seconds: float = Field(default=15, ge=0, le=600)
    """Of looking away after the calibration's first word, if there are several, and then in the dark."""

    @field_validator("layout", mode="before")
    @classmethod
    def _read_layout(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, str):
            return given
        folders = [*_folders(info), bundled("paradigms")]
        path = find_yaml(
            given, [f / "layouts" for f in folders] + (folders if "." in given else []), "layout"
        )
        return check(Layout, read_yaml(path), str(path))

    @field_validator("text", mode="before")
    @classmethod
    def _nothing_is_empty(cls, given: Any) -> Any:
        return "" if given is None else given

    @field_validator("image")
    @classmethod
    def _find_image(cls, given: str | None, info: ValidationInfo) -> str | None:
        if given is None or not _folders(info):  # saved settings: the file may have gone since
            return given
        from PIL import Image

        path = next((f / given for f in _folders(info) if (f / given).is_file()), None)
        try:
            with Image.open(path or given) as image:
                image.load()
        except (OSError, ValueError, Image.DecompressionBombError) as error:
            raise ValueError("It must be the path of a picture, such as a PNG or JPEG file") from error
        return str(Path(path or given).resolve())

    @model_validator(mode="after")
    def _can_be_typed(self) -> Self:
        self.typeable(self.text, "text")
        if self.few_choices and self.stopping == "fixed":
            raise ValueError("'few_choices' needs dynamic stopping. Change one of them")
        return self

    def typeable(self, text: str, setting: str) -> str:
        """`text` as the layout writes it."""
        keys = self.layout.key_set
        text = keys.as_typed(text)
        if missing := sorted(set(text) - set(keys.by_character)):
            raise ValueError(
                f"'{setting}' needs {', '.join(map(repr, missing))}, which the layout lacks. Change one of "
                "them"
            )
        return text

    def key_set(self) -> KeySet:
        return self.layout.key_set

    def default_phrases(self) -> Sequence[str]:
        return self.layout.phrases

    def languages(self) -> Sequence[str]:
        return list(_LAYOUTS) if self.has_key(MENU) else []

    def language_settings(self, language: str) -> dict[str, Any]:
        """The other layout is given this one's Menu, Private and Call keys, so that there is a way back."""
        layout = SpellerSettings.model_validate({"layout": _LAYOUTS[language]}).layout
        return {"layout": layout, "extra_keys": [key for key in (MENU, PRIVATE, CALL) if self.has_key(key)]}

    def has_key(self, key: str) -> bool:
        return key in self.layout.keys or key in self.added_keys()

    def added_keys(self) -> list[str]:
        """The keys above the grid. A speller that can fall asleep always has a key that wakes it."""
        can_sleep = self.switch or (self.stopping == "dynamic" and self.sleep_seconds > 0)
        wanted = dict.fromkeys([SLEEP, *self.extra_keys] if can_sleep else self.extra_keys)
        return [key for key in wanted if key not in self.layout.keys]

    def flashes_adaptively(self) -> bool:
        """Adaptive flashing needs dynamic stopping. Without it the checkerboard stands in."""
        return self.few_choices or (self.flashing == "adaptive" and self.stopping == "dynamic")

    def conditions(self) -> dict[str, object]:
        return {
            "stimulus": "picture" if self.image and self.stimulus == "emoji" else self.stimulus,
            "flash length": self.flash_seconds,
            "gap length": self.gap_seconds,
            "size of the keys": "large" if self.few_choices else "ordinary",
        }

    def stimulus_steps(self) -> tuple[float, ...]:
        return (self.flash_seconds, self.gap_seconds)

    def wants_activations(self) -> bool:
        return self.switch


def _folders(info: ValidationInfo) -> list[Path]:
    return list((info.context or {}).get("folders", ()))
