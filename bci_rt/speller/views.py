"""What the speller's screen shows."""

from dataclasses import dataclass, field

from bci_rt.display.views import View


@dataclass(frozen=True)
class GridView(View):
    """The keys, and the text above them.

    Attributes:
        prompt: what to do now, such as the word to copy.
        status: what the participant should know, such as that speech has failed.
        heard: what the other person has just said.
        typed: the end of the text, which may have several lines.
        offers: what the keys show whose labels change, such as the Word, Phrase and menu keys.
        lit: the keys that flash.
        marked: the keys to look at.
        chosen: the key that has just been typed.
        page: the keys of each cell, if fewer, larger choices or a page of the `menu` replace the grid.
        asleep: whether all is dark but the `marked` keys.
        language: of the layout, if the participant has changed it.
    """

    prompt: str = ""
    status: str = ""
    heard: str = ""
    typed: str = ""
    offers: dict[str, str] = field(default_factory=dict)
    lit: tuple[str, ...] = ()
    marked: tuple[str, ...] = ()
    chosen: str = ""
    page: tuple[tuple[str, ...], ...] = ()
    menu: bool = False
    asleep: bool = False
    language: str = ""
