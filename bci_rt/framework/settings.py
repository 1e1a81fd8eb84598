"""The settings that every protocol has."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from bci_rt.core.yamlfile import Checked

SETTINGS_VERSION = 1


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("The first number must be less than the second")
    return pair


Seconds = Annotated[float, Field(ge=0, le=3600)]
Share = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[tuple[Seconds, Seconds], AfterValidator(_ascending)]
Pixels = Annotated[int, Field(ge=240, le=8192)]


class Settings(Checked):
    """A paradigm adds its own. Keys are flat, and all have defaults, so that saved settings stay valid."""

    version: int = Field(default=SETTINGS_VERSION, ge=1, le=SETTINGS_VERSION)
    paradigm: str
    decoder: str = "default"
    channels: list[str] = []
    """The channels to prefer. Empty leaves the choice to the decoder."""
    events: dict[str, str] = {}
    rate: float | None = Field(default=None, ge=70, le=1000)
    """Hz at which the decoder works, if the amplifier is faster. Left empty, it is chosen."""
    reference: str = "auto"
    """`auto` (as the amplifier's profile says), `none`, `average` or a channel."""
    eog: Literal["off", "cancel"] = "off"
    eog_channels: list[str] = []
    """What the canceller listens to. Empty means the channels that the stream calls EOG."""
    max_step: float = Field(default=1000, gt=0)
    """µV between two samples beyond which a lead counts as faulty."""
    seed: int | None = Field(default=None, ge=0, lt=2**32)
    """Of the order of stimuli. Left empty, one is drawn and recorded."""

    fullscreen: bool = True
    monitor: int = Field(default=0, ge=0, le=16)
    window_size: tuple[Pixels, Pixels] = (1280, 720)
    wait_for_key: bool | None = None
    """Whether instructions and breaks wait for the space bar. Left empty they do, but for the simulator."""
    instruction_seconds: Seconds = 6
    countdown: int = Field(default=3, ge=0, le=60)
    break_seconds: Seconds = 15

    def purpose(self) -> str:
        """What a calibration is good for. It serves any protocol that gives the same words."""
        return self.paradigm

    def conditions(self) -> dict[str, object]:
        """What shapes the brain's response, by the words for it. A calibration fits if it had the same."""
        return {}

    def stimulus_steps(self) -> tuple[float, ...]:
        """The seconds of the steps from one rapid stimulus to the next, if the paradigm has such."""
        return ()

    def wants_activations(self) -> bool:
        """Whether to decode activations beside this paradigm, if there is a calibration for them."""
        return False
