"""The paradigms that there are. No other module outside a paradigm's folder names one."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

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


def paradigm_named(name: str, source: str = "The settings") -> Paradigm[Any]:
    if name not in PARADIGMS:
        raise BciError(f"{source}: 'paradigm' cannot be '{name}'. {choices(name, PARADIGMS)}")
    return import_module(PARADIGMS[name]).PARADIGM


def paradigms() -> list[Paradigm[Any]]:
    return [paradigm_named(name) for name in PARADIGMS]


def recognise(markers: Sequence[Marker]) -> str | None:
    """The protocol that the markers of another program's file suggest, if any."""
    return next(filter(None, (paradigm.recognise(markers) for paradigm in paradigms())), None)
