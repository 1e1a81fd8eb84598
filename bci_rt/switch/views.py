"""What the switch's screens show."""

from dataclasses import dataclass
from enum import StrEnum

from bci_rt.display.views import View


class Picture(StrEnum):
    BLANK = "blank"
    CROSS = "cross"
    MOVE = "move"
    REST = "rest"
    FREE = "free"


@dataclass(frozen=True)
class SwitchView(View):
    """A cue. With `meter`, the decoder's bars are under it and the line `status` is above it."""

    picture: Picture = Picture.BLANK
    meter: bool = False
    status: str = ""
