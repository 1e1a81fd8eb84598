"""Markers say what was shown; decisions say what was decoded."""

from dataclasses import dataclass, field

TEXT = "text"
"""The kind of decision that carries the sentence being written."""
ACTIVATION = "activation"
"""The kind of decision that stands for the press of a button."""
CALL = "call"
"""The kind of decision that is a call for help."""
PRIVATE = "private"
ON, OFF = "on", "off"
"""The decision `private:on` opens a private stretch, and `private:off` ends it."""


@dataclass(frozen=True, slots=True)
class Marker:
    """Text at a time, in seconds on the clock of the samples. `core.markers` says what the text means."""

    time: float
    text: str
    aliases: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Other labels by which `events` may name a foreign file's marker, such as `Stim/1`."""


@dataclass(frozen=True, slots=True)
class Decision:
    """What a decoder concluded.

    Attributes:
        time: of the last sample that the decision needed, in seconds on the LSL clock.
        kind: such as `key`, `text`, `class`, `activation`, `call` or `private`.
        value: such as the key, the text or the class. Empty when a trial ended undecided;
            such a decision is recorded, and sent neither to LSL nor to a callback.
        confidence: 0 to 1.
    """

    time: float
    kind: str
    value: str
    confidence: float

    @property
    def text(self) -> str:
        """`kind:value`, as sent on LSL."""
        return f"{self.kind}:{self.value}"
