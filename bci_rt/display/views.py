"""What one screen shows. A paradigm defines its own views, in a module that is quick to import."""

from dataclasses import dataclass, fields
from enum import Enum


@dataclass(frozen=True)
class View:
    """Its fields hold numbers, strings, enumerations, tuples, dictionaries and other dataclasses."""

    def appearance(self) -> tuple[object, ...]:
        """What tells this kind of screen from others, so that a screenshot is saved of each kind."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return (type(self), *(v if isinstance(v, Enum) else name for name, v in values.items() if v))


@dataclass(frozen=True)
class Notice(View):
    """The session's own screens: instructions, break, pause and thanks; with `count`, the countdown."""

    title: str
    lines: tuple[str, ...] = ()
    warning: str = ""
    footer: str = ""
    count: str = ""

    def appearance(self) -> tuple[object, ...]:
        return (*super().appearance(), self.title)
