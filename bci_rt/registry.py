"""The paradigms that there are. No other module outside a paradigm's folder names one."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from bci_rt.core.errors import BciError, choices

if TYPE_CHECKING:
    from bci_rt.core.events import Marker
    from bci_rt.framework.paradigm import Paradigm

PARADIGMS = {
    "speller": "bci_rt.speller.paradigm",
    "imagery": "bci_rt.imagery.paradigm",
    "switch": "bci_rt.switch.paradigm",
}
"""The module that defines each one's PARADIGM. It is imported when first needed."""

DEFAULT_PROTOCOL = next(iter(PARADIGMS))
"""What the demo runs, and the console offers first."""


class AtHome(NamedTuple):
    """How `home` offers a paradigm: its protocol for each language, and a carer's words for it."""

    protocols: dict[str, str]
    english: str
    persian: str


AT_HOME = {
    "speller": AtHome(
        {"en": "speller", "fa": "speller-persian"},
        "By looking at letters on the screen",
        "با نگاه کردن به حرف‌های روی صفحه",
    ),
    "switch": AtHome(
        {"en": "switch-board", "fa": "switch-board-persian"},
        "By trying to move the feet, also with closed eyes",
        "با تلاش برای حرکت دادن پاها، حتی با چشم بسته",
    ),
}


def paradigm_named(name: str, source: str = "The settings") -> Paradigm[Any]:
    if name not in PARADIGMS:
        raise BciError(f"{source}: 'paradigm' cannot be '{name}'. {choices(name, PARADIGMS)}")
    return import_module(PARADIGMS[name]).PARADIGM


def paradigms() -> list[Paradigm[Any]]:
    return [paradigm_named(name) for name in PARADIGMS]


def recognise(markers: Sequence[Marker]) -> str | None:
    """The protocol that the markers of another program's file suggest, if any."""
    return next(filter(None, (paradigm.recognise(markers) for paradigm in paradigms())), None)
