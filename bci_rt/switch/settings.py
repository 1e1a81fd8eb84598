"""The settings of the foot switch and of its board."""

from collections.abc import Sequence
from typing import Any, Literal, get_args

from pydantic import Field

from bci_rt.communication.keys import KeySet
from bci_rt.communication.keystrokes import KeyName
from bci_rt.communication.settings import TextSettings
from bci_rt.framework.settings import Seconds, Share, Span
from bci_rt.switch.board.keys import PHRASES, board_keys

Decoder = Literal["default", "cq-pcvm", "cq-svm", "cb-pcvm", "cb-svm"]
Language = Literal["en", "fa"]


class SwitchSettings(TextSettings):
    paradigm: Literal["switch"] = "switch"
    decoder: Decoder = "default"
    language: Language = "en"
    by_voice: bool = False
    """Whether the cues and the board's offers are also spoken, for closed eyes."""
    needs_speech: bool = True
    """Whether a board that speaks its offers stops, and signals a fault, while it cannot be heard."""

    trials: int = Field(default=60, ge=5, le=1000)
    """Cued movements in a calibration."""
    trials_per_run: int = Field(default=30, ge=1, le=1000)
    """Movements between two breaks."""
    still_every: int = Field(default=0, ge=0, le=1000)
    """One cue to keep still is mixed in among this many movements. 0 gives none."""
    idle_every: int = Field(default=10, ge=1, le=1000)
    """Movements between two stretches of idling."""
    idle_seconds: Seconds = 30
    cue_style: Literal["plain", "published"] = "plain"
    """`published` has the paper's green cross and down arrow."""
    ready_seconds: float = Field(default=2, ge=0.1, le=60)
    cue_seconds: float = Field(default=1.25, ge=0.1, le=60)
    trial_seconds: Seconds = 5.5
    """From the cue to the end of the trial, which also waits for the end of `hit_window`."""
    gap_seconds: Span = (0.5, 1.5)
    beep: bool = True

    hit_window: Span = (1, 3.5)
    """Seconds after a cue in which an activation is a hit."""
    false_budget: float | None = Field(default=None, ge=0, le=60)
    """False activations a minute of idling that training may allow. Empty: 0.5, or a paper's own rule."""
    slow_potential: Literal["auto", "always", "never"] = "auto"
    """Whether training may use it. `auto`: only if it can be told from the response to a cue."""
    threshold: Share | None = None
    """Empty: as trained."""
    dwell: float | None = Field(default=None, ge=0, le=10)
    """Seconds. Empty: as trained."""
    refractory: float = Field(default=3, ge=0, le=60)
    muscle_limit: float = Field(default=6, gt=1)
    """The switch is blocked while power above 42 Hz is this many times its baseline."""
    screen_old_calibrations: bool = False
    """Whether a calibration that is older than the test of novelty learns it at the start of each session.

    The protocols set it. An old recording's settings lack it, so that recording decodes as it did.
    """

    prompts: int = Field(default=0, ge=0, le=1000)
    """Cued movements in an online test. 0 is free use, without cues."""
    press_key: KeyName | None = None
    """The key that each activation presses in another program, in free use."""

    board: bool = False
    """Whether free use is the switch board."""
    scan_seconds: float = Field(default=0.7, ge=0.4, le=10)
    """The least time for which the board offers an item."""
    sleep_after: Seconds = 120
    """The board goes to sleep when nothing has been chosen for this long."""
    text: str = ""
    """For practice: an answer, a phrase or a sentence to say on the board. The session then ends."""

    def conditions(self) -> dict[str, object]:
        """The hit window follows from how long a movement lasts, which a decoder learns."""
        return {"hit window": "{:g} to {:g} s after the cue".format(*self.hit_window)}

    def key_set(self) -> KeySet:
        return board_keys(self.language) if self.board else super().key_set()

    def spoken_language(self) -> str:
        return self.language

    def languages(self) -> Sequence[str]:
        return get_args(Language) if self.board else ()

    def language_settings(self, language: str) -> dict[str, Any]:
        return {"language": language}

    def default_phrases(self) -> Sequence[str]:
        return PHRASES[self.language] if self.board else ()
