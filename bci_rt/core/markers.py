"""What markers mean. Each kind is one class, which alone writes and reads its text.

The kinds here are shared by the session, the paradigms and the readers of other programs' files. A
paradigm defines those that only it uses in its own `markers.py`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, Self, TypeVar

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker


@dataclass(frozen=True)
class Event:
    """The meaning of a marker, which is saved and published as `kind` or `kind:details`.

    A subclass with no field, or with one string, only names its `kind`. Any other also overrides
    `details` and `parse`.
    """

    kind: ClassVar[str]

    @property
    def details(self) -> str:
        return "".join(str(getattr(self, field.name)) for field in fields(self))

    @classmethod
    def parse(cls, details: str) -> Self:
        """The event with these details. Raises ValueError if they make no sense."""
        return cls(*[details] * len(fields(cls)))

    @property
    def text(self) -> str:
        return f"{self.kind}:{details}" if (details := self.details) else self.kind

    def __str__(self) -> str:
        return self.text

    def at(self, time: float) -> Marker:
        return Marker(time, self.text)

    @classmethod
    def of(cls, marker: Marker | str) -> Self | None:
        """The event that a marker stands for; None if it is of another kind, or malformed."""
        kind, _, details = (marker if isinstance(marker, str) else marker.text).partition(":")
        if kind != cls.kind:
            return None
        try:
            return cls.parse(details)
        except ValueError:
            return None

    @classmethod
    def among(cls, markers: Iterable[Marker]) -> list[tuple[float, Self]]:
        """The time and the event of each marker of this kind."""
        return [(marker.time, event) for marker in markers if (event := cls.of(marker))]


E = TypeVar("E", bound=Event)


def read(marker: Marker | str, vocabulary: Iterable[type[E]]) -> E | None:
    """The event that a marker stands for, if it is of one of these kinds. Made for `match`."""
    return next((event for kind in vocabulary if (event := kind.of(marker))), None)


@dataclass(frozen=True)
class Pause(Event):
    """The trial under way is void, and EEG counts as bad, until `Resume`."""

    kind = "pause"


@dataclass(frozen=True)
class Resume(Event):
    kind = "resume"


@dataclass(frozen=True)
class Break(Event):
    kind = "break"


@dataclass(frozen=True)
class Done(Event):
    """This many trials are complete."""

    kind = "done"
    trials: int

    @classmethod
    def parse(cls, details: str) -> Self:
        return cls(int(details))


@dataclass(frozen=True)
class Threshold(Event):
    """The operator has moved the decoder's threshold, a probability."""

    kind = "threshold"
    value: float

    @classmethod
    def parse(cls, details: str) -> Self:
        if not 0 <= float(details) <= 1:
            raise ValueError(details)
        return cls(float(details))


@dataclass(frozen=True)
class Recalibrated(Event):
    """From here on, this calibration decodes its paradigm, without a lead that has died.

    `file` is its name in the folder `reduced` among the participant's calibrations.
    """

    kind = "recalibrated"
    file: str


@dataclass(frozen=True)
class EndOfFile(Event):
    """A replayed recording has ended."""

    kind = "eof"


@dataclass(frozen=True)
class Cue(Event):
    """The participant is asked for this key, class or action."""

    kind = "cue"
    name: str


IDLE = Cue("idle")
"""The participant is asked to do nothing."""


@dataclass(frozen=True)
class Select(Event):
    """A selection opens, with no key cued."""

    kind = "select"


@dataclass(frozen=True)
class Flash(Event):
    """These keys light up together."""

    kind = "flash"
    keys: tuple[str, ...]

    @property
    def details(self) -> str:
        return " ".join(self.keys)

    @classmethod
    def parse(cls, details: str) -> Self:
        return cls(tuple(details.split()))


@dataclass(frozen=True)
class Target(Event):
    """A stimulus that was attended, in a file that does not say which keys were lit."""

    kind = "target"


@dataclass(frozen=True)
class NonTarget(Event):
    kind = "nontarget"


@dataclass(frozen=True)
class End(Event):
    """The stimuli of one selection have ended."""

    kind = "end"


@dataclass(frozen=True)
class Patch(Event):
    """The timing test's square turns white or black."""

    kind = "patch"
    lit: bool

    @property
    def details(self) -> str:
        return "on" if self.lit else "off"

    @classmethod
    def parse(cls, details: str) -> Self:
        return cls(details == "on")


def relabel(markers: Iterable[Marker], events: Mapping[str, str]) -> list[Marker]:
    """Translate a foreign file's labels and drop those not named; with no `events`, keep all.

    `left` becomes `cue:left`; `target`, `nontarget` and labels with a colon stay as given.
    """
    if not events:
        return list(markers)
    texts = {
        " ".join(old.split()): new if ":" in new or read(new, (Target, NonTarget)) else Cue(new).text
        for old, new in events.items()
    }
    markers = list(markers)
    present = {" ".join(marker.text.split()) for marker in markers}
    for label in texts.keys() - present:
        if len(shared := sorted(each for each in present if each.endswith(f"/{label}"))) > 1:
            raise BciError(
                f"The event '{label}' comes from several sources. Name one of: {', '.join(shared)}."
            )
    translated = []
    for marker in markers:
        labels = (" ".join(name.split()) for name in (marker.text, *marker.aliases))
        if text := next((texts[label] for label in labels if label in texts), None):
            translated.append(Marker(marker.time, text))
    return translated
