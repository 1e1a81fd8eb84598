"""The settings of cued motor imagery."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from bci_rt.communication.keystrokes import KeyName
from bci_rt.communication.settings import NONE, NameOrPath, VoiceSettings
from bci_rt.framework.settings import Seconds, Span

REST = "rest"
IMAGERY = "imagery"
"""The class of every movement, when they are decoded together against rest."""
ANY = "any"
"""The cue that leaves the choice to the participant."""
LONGEST_QUESTION = 200

Name = Annotated[str, Field(pattern=r"^\w[\w -]{0,23}$")]
QuestionText = Annotated[str, Field(min_length=1, max_length=LONGEST_QUESTION, pattern=r"^[^\r\n]*$")]


class ImagerySettings(VoiceSettings):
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
    """Other people's calibrations or recordings, for GLRCSP. A name may hold `*`."""
    borrow_from_lab: bool = False
    """It has no effect, and is accepted so that released protocols and saved settings stay valid."""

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
    spoken_cues: bool = False
    """Whether instructions, pauses, cues and results are spoken, for closed eyes. `answers` implies it."""
    result_seconds: Seconds = Field(default=1, ge=0.1)
    gap_seconds: Span = (1.5, 2.5)
    """The blank between trials lasts a random time in this range."""

    press_key: KeyName | None = None
    """Pressed in another program when the first class is decided, or the answer is yes."""
    press_other_key: KeyName | None = None
    """Likewise for the second class, or for no."""

    answers: bool = False
    """Whether an online session answers questions with yes or no."""
    questions: dict[QuestionText, Literal["yes", "no"] | None] = Field(default={}, max_length=1000)
    """Asked in turn, each with its right answer if that is known. With none, the operator asks."""
    most_trials: int = Field(default=30, ge=6, le=200)
    """Of one question."""
    answer_error: float = Field(default=0.05, ge=0.001, le=0.1)
    """The most often that a participant with no control is taken to say yes, and likewise no."""
    swap_sides: bool = True
    """Whether the classes change their meanings after every third trial."""
    voice: NameOrPath = NONE
    """As for every paradigm that speaks, but only a protocol that answers questions asks for a download."""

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

    @model_validator(mode="after")
    def _can_answer(self) -> Self:
        if self.answers and (len(self.classes) != 2 or self.against_rest):
            raise ValueError(
                "'answers' needs two 'classes', one for yes and one for no, and no 'against_rest'"
            )
        return self

    @property
    def drift_trials(self) -> int:
        """`adaptation`, or 0 where one class is repeated so often that it would look like drift."""
        return 0 if self.answers and not self.swap_sides else self.adaptation

    @property
    def meanings(self) -> dict[str, str]:
        """The class that is right after each cue."""
        return {cue: IMAGERY if self.against_rest and cue != REST else cue for cue in self.classes}

    @property
    def outputs(self) -> list[str]:
        """The classes that are decoded."""
        return list(dict.fromkeys(self.meanings.values()))

    def purpose(self) -> str:
        classes = ", ".join(sorted(self.classes))
        return f"imagery of {classes} against rest" if self.against_rest else f"imagery of {classes}"

    def spoken_language(self) -> str:
        return self.language

    def conditions(self) -> dict[str, object]:
        conditions: dict[str, object] = {"seconds of imagery": max(self.imagery_seconds, self.window[1])}
        return conditions | ({"a cue for rest": self.cue_rest} if REST in self.classes else {})
