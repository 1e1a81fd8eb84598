"""What the speller's screen shows."""

from dataclasses import dataclass, field

from bci_rt.display.views import View


@dataclass(frozen=True)
class GridView(View):
    """The keys, and the text above them.

    Attributes:
        prompt: what to do now, such as the word to copy.
        status: what the participant should know, such as that speech has failed.
        typed: the end of the text.
        offers: what the Word and Phrase keys show.
        lit: the keys that flash.
        marked: the keys to look at.
        chosen: the key that has just been typed.
        page: the keys of each large cell, if there are fewer, larger choices in place of the grid.
    """

    prompt: str = ""
    status: str = ""
    typed: str = ""
    offers: dict[str, str] = field(default_factory=dict)
    lit: tuple[str, ...] = ()
    marked: tuple[str, ...] = ()
    chosen: str = ""
    page: tuple[tuple[str, ...], ...] = ()
    asleep: bool = False
