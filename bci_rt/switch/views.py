"""What the switch's screens show."""

from dataclasses import dataclass
from enum import StrEnum

from bci_rt.display.views import View
from bci_rt.switch.board.keys import Menu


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
        labels: of the menu's items, with the posterior probability of each in `shares`.
        offered, chosen: the label that is on offer, or has just been chosen.
        line: what has been spelled, or else what was said last.
        goal: what to say in a practice.
        warning: that the alarm is sounding, or that sound has failed.
    """

    menu: Menu
    labels: tuple[str, ...] = ()
    shares: tuple[float, ...] = ()
    offered: str = ""
    chosen: str = ""
    line: str = ""
    goal: str = ""
    warning: str = ""
