"""Markers say what was shown; decisions say what was decoded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

PAUSE = "pause"
"""The trial under way is void, and EEG counts as bad, until RESUME."""
RESUME = "resume"


@dataclass(frozen=True, slots=True)
class Marker:
    """`kind` or `kind:details`, at a time in seconds on the clock of the samples."""

    time: float
    text: str

    @property
    def kind(self) -> str:
        return self.text.partition(":")[0]

    @property
    def details(self) -> str:
        return self.text.partition(":")[2]


@dataclass(frozen=True, slots=True)
class Decision:
    """What a decoder concluded.

    Attributes:
        time: of the last sample that the decision needed, in seconds on the LSL clock.
        kind: `key` or `text` (speller), `class` (imagery) or `activation` (switch).
        value: the key, the text, the class, or `move`. Empty when a trial ended undecided;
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


def relabel(markers: Iterable[Marker], events: Mapping[str, str]) -> list[Marker]:
    """Translate a foreign file's labels and drop those not named; with no `events`, keep all.

    `left` becomes `cue:left`; `target`, `nontarget` and labels with a colon stay as given.
    """
    if not events:
        return list(markers)
    texts = {
        " ".join(old.split()): new if ":" in new or new in ("target", "nontarget") else f"cue:{new}"
        for old, new in events.items()
    }
    return [Marker(m.time, texts[label]) for m in markers if (label := " ".join(m.text.split())) in texts]
