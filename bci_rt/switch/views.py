"""What the switch's screens show."""

from dataclasses import dataclass
from enum import StrEnum

from bci_rt.display.views import View
from bci_rt.switch.board.keys import Mode


class Picture(StrEnum):
    BLANK = "blank"
    CROSS = "cross"
    MOVE = "move"
    STILL = "still"
    REST = "rest"
    FREE = "free"


@dataclass(frozen=True)
class SwitchView(View):
    """A cue. With `meter`, the decoder's bars are under it and the line `status` is above it."""

    picture: Picture = Picture.BLANK
    meter: bool = False
    status: str = ""


@dataclass(frozen=True)
class BoardView(View):
    """The board, with all its texts in the participant's language.

    Attributes:
        labels: of the items, with the posterior probability of each in `shares`.
        offered, chosen: the label that is on offer, or has just been chosen.
        line: what has just been said, the title of the menu's page, or what has been spelled.
        earlier: what was said last, and how long ago.
        heading: what the other person has just said, or what to say in a practice.
        notice: what came of the last choice in the menu.
        warning: that sound has failed.
    """

    mode: Mode
    language: str = "en"
    labels: tuple[str, ...] = ()
    shares: tuple[float, ...] = ()
    offered: str = ""
    chosen: str = ""
    line: str = ""
    earlier: str = ""
    heading: str = ""
    notice: str = ""
    warning: str = ""
