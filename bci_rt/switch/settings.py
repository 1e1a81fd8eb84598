"""The settings of the foot switch."""

from typing import Literal

from pydantic import Field

from bci_rt.framework.settings import Seconds, Settings, Share, Span

Decoder = Literal["default", "cq-pcvm", "cq-svm", "cb-pcvm", "cb-svm"]


class SwitchSettings(Settings):
    paradigm: Literal["switch"] = "switch"
    decoder: Decoder = "default"

    trials: int = Field(default=60, ge=5, le=1000)
    """Cued movements in a calibration."""
    trials_per_run: int = Field(default=30, ge=1, le=1000)
    """Movements between two breaks."""
    idle_every: int = Field(default=10, ge=1, le=1000)
    """Movements between two stretches of idling."""
    idle_seconds: Seconds = 30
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
    """The switch is blocked while power above 42 Hz is this many times its usual level."""

    prompts: int = Field(default=0, ge=0, le=1000)
    """Cued movements in an online test. 0 is free use, without cues."""
