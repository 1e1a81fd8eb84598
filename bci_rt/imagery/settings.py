"""The settings of cued motor imagery."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from bci_rt.framework.settings import Seconds, Settings, Span

REST = "rest"
IMAGERY = "imagery"
"""The class of every movement, when they are decoded together against rest."""
ANY = "any"
"""The cue that leaves the choice to the participant."""

Name = Annotated[str, Field(pattern=r"^\w[\w -]{0,23}$")]


class ImagerySettings(Settings):
    paradigm: Literal["imagery"] = "imagery"
    classes: list[Name] = Field(default=["left", "right"], min_length=2, max_length=6)
    against_rest: bool = False
    """Whether to decode only that some movement was imagined, and not which."""
    window: Span = (0.5, 4.0)
    """Seconds after the cue from which a trial is decided."""
    adaptation: int = Field(default=40, ge=0, le=10_000)
    """Trials over which the tangent-space decoders follow drift; 0 for never."""
    sites: list[str] = Field(default=["C3", "C4"])
    """Where the classes differ most: the channels of BP, TDP and AAR."""
    band: Span = (8, 30)
    """Hz, for the CSP decoders and a user's own."""
    borrow: list[str] = Field(default=[])
    """Other people's calibrations or recordings, for the default and GLRCSP. A name may hold `*`."""
    borrow_from_lab: bool = True
    """Whether, with `borrow` empty, they borrow from the workspace's or the study's other participants."""

    language: Literal["en", "fa"] = "en"
    trials: int = Field(default=80, ge=8, le=5000)
    online_trials: int | None = Field(default=40, ge=1, le=100_000)
    """Left empty, the session goes on until it is stopped."""
    online_cues: bool = True
    """False lets the participant choose the class of each online trial."""
    trials_between_breaks: int = Field(default=20, ge=1)
    cross_seconds: Seconds = Field(default=2, ge=0.5)
    imagery_seconds: Seconds = 4
    """From the cue; never less than the end of `window`."""
    feedback_after: Seconds = 1
    """From the cue until the bar begins to move."""
    cue_rest: bool = True
    """False gives rest trials no picture and no beep: the cross stays."""
    result_seconds: Seconds = Field(default=1, ge=0.1)
    gap_seconds: Span = (1.5, 2.5)
    """The blank between trials lasts a random time in this range."""

    @field_validator("classes")
    @classmethod
    def _distinct(cls, classes: list[str]) -> list[str]:
        if len(set(classes)) < len(classes) or ANY in classes:
            raise ValueError(f"Name each class once, and none '{ANY}'")
        return classes

    @field_validator("window")
    @classmethod
    def _long_enough(cls, window: tuple[float, float]) -> tuple[float, float]:
        if window[1] - window[0] < 0.499 or window[1] > 20:
            raise ValueError("It must last at least 0.5 s and end within 20 s of the cue")
        return window

    @field_validator("adaptation")
    @classmethod
    def _slow_enough(cls, trials: int) -> int:
        if 0 < trials < 10:
            raise ValueError(
                "Give 0, or at least 10: over fewer trials the classes themselves look like drift"
            )
        return trials

    @model_validator(mode="after")
    def _has_rest(self) -> Self:
        if self.against_rest and REST not in self.classes:
            raise ValueError(f"'against_rest' needs '{REST}' among the 'classes'")
        return self

    @property
    def meanings(self) -> dict[str, str]:
        """The class that is right after each cue."""
        return {cue: IMAGERY if self.against_rest and cue != REST else cue for cue in self.classes}

    @property
    def outputs(self) -> list[str]:
        """The classes that are decoded."""
        return list(dict.fromkeys(self.meanings.values()))

    def purpose(self) -> str:
        return f"imagery of {', '.join(sorted(self.classes))}" + " against rest" * self.against_rest

    def conditions(self) -> dict[str, object]:
        conditions: dict[str, object] = {"seconds of imagery": max(self.imagery_seconds, self.window[1])}
        return conditions | ({"a cue for rest": self.cue_rest} if REST in self.classes else {})
