"""What the readers of other programs' files share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bci_rt.acquisition.description import Description
from bci_rt.acquisition.profiles import Profile, interpret, load_profile, recognise
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.recording import Recording


@dataclass(frozen=True)
class Options:
    """What the user said about a file."""

    hardware: Profile | None
    stream: str | None
    workspace: Path

    def profile(self, description: Description, name: str | None = None) -> Profile:
        """The profile that the user gave, else the one of this name, else the one that fits."""
        if self.hardware:
            return self.hardware
        return load_profile(name, self.workspace) if name else recognise(description, self.workspace)

    def file_profile(self, description: Description) -> Profile:
        """For formats that state their own unit, which need not be that of the amplifier's stream."""
        return self.profile(description).model_copy(update={"unit": None, "gain": 1.0})


def assemble(
    path: Path,
    description: Description,
    profile: Profile,
    raw: Chunk,
    markers: Iterable[Marker] = (),
    notes: Iterable[str] = (),
) -> Recording:
    """Name the columns, scale them (in place if they are float32), and add the trigger channels' events."""
    try:
        reading = interpret(description, profile, raw.data)
    except BciError as error:
        raise BciError(f"{path}: {error}") from error
    signal = reading.signal
    triggers = [i for i, kind in enumerate(signal.kinds) if kind == "trigger"]
    summed = [i for i in triggers if signal.labels[i].replace(" ", "") in ("STI014", "STI101")]
    markers = list(markers)
    for column in summed or triggers:
        pulses = trigger_markers(raw.data[:, column], raw.times, signal.rate)
        markers += _not_among(pulses, markers, 1 / signal.rate)
    with np.errstate(over="ignore", invalid="ignore"):
        data = raw.data.astype(np.float32, copy=False)
        data *= reading.scale.astype(np.float32)
    markers.sort(key=lambda marker: marker.time)
    return Recording(path, signal, replace(raw, data=data), markers, notes=[*notes, *reading.notes])


def regular(data: np.ndarray, rate: float) -> Chunk:
    """Samples at a steady rate, from time 0."""
    return Chunk(data, np.arange(len(data)) / max(rate, 1.0), np.zeros(len(data), dtype=bool))


def trigger_markers(values: np.ndarray, times: np.ndarray, rate: float) -> list[Marker]:
    """One marker, its code, wherever a trigger channel turns to a code above zero."""
    codes = np.nan_to_num(values, nan=0, posinf=0, neginf=0)
    if not len(codes) or (codes != np.round(codes)).any():  # an analogue input has no codes
        return []
    starts = np.append(0, np.flatnonzero(codes[1:] != codes[:-1]) + 1)
    levels = codes[starts]
    wanted = levels > 0
    if wanted.all():  # some ports rest at a code other than zero, to which every other change returns
        rest = np.median(codes)
        wanted = (levels != rest) | (np.mean(levels == rest) < 0.4)
    wanted[0] &= len(starts) > 1 and starts[1] < rate  # else it was set before the recording began
    return [Marker(float(times[i]), str(int(codes[i]))) for i in starts[wanted]]


def _not_among(new: list[Marker], old: list[Marker], period: float) -> list[Marker]:
    """Files often hold an event twice: as an annotation, and on a trigger channel."""
    seen = {(marker.text, round(marker.time / period)) for marker in old if abs(marker.time) < 1e12}
    return [m for m in new if abs(m.time) < 1e12 and (m.text, round(m.time / period)) not in seen]
