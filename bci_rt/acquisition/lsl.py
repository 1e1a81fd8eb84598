"""The one home of pylsl. Nothing here waits for ever."""

import ctypes
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pylsl
from pylsl.util import LostError, handle_error
from pylsl.util import TimeoutError as LslTimeout

from bci_rt.acquisition.network import Network
from bci_rt.core.errors import BciError

MARKERS = "bci-rt-markers"
DECISIONS = "bci-rt-decisions"
EVIDENCE = "bci-rt-evidence"

_PATIENCE = 3.0
_CHUNK_PATIENCE = 0.0005
_MEASURING_SECONDS = 5.0
_network: Network | None = None


class StreamLostError(Exception):
    """The outlet has gone, or does not answer."""


def configure(network: Network | None = None) -> None:
    """Fix how far this process looks; without `network`, keep that or stay local. liblsl reads it once."""
    global _network
    if _network is None:
        pylsl.set_config_content((network or Network()).config())
        _network = network or Network()
    elif network not in (None, _network):
        raise BciError(
            "LSL reads its network settings once in a process. Start again with the new `lan` or `peers`."
        )


local_clock: Callable[[], float] = pylsl.local_clock
"""Seconds on the clock that all processes of this computer share."""


def unix_offset() -> float:
    """Our clock less Unix time: the reading of three that was interrupted least."""
    readings = [(local_clock(), time.time(), local_clock()) for _ in range(3)]
    before, unix, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - unix


def library_version() -> str:
    return "{}.{}".format(*divmod(pylsl.library_version(), 100))


@dataclass(frozen=True)
class Listing:
    """A stream that answered a search. Its `xml` has no channel labels; its `header` has."""

    name: str
    uid: str
    xml: str
    info: Any = field(compare=False, repr=False)


def search(seconds: float = 1.2) -> list[Listing]:
    """All streams that answer in time; local ones take 0.5 s."""
    configure()
    found = [Listing(info.name(), info.uid(), info.as_xml(), info) for info in pylsl.resolve_streams(seconds)]
    return sorted(found, key=lambda listing: (listing.name, listing.uid))


def header(listing: Listing) -> str:
    """The whole XML, without becoming a listener; the short one if the stream does not answer."""
    try:
        return str(pylsl.StreamInlet(listing.info, max_buflen=1, recover=False).info(1.0).as_xml())
    except (LostError, LslTimeout):
        return listing.xml


class _ChunkReader:
    """liblsl's pull with its arguments made once. pylsl makes them anew, at more cost than filtering has.

    liblsl hands a chunk over sample by sample. While chunks keep one size, a pull waits a moment for the
    whole of it, since half a chunk would cost a second pass through every stage.
    """

    def __init__(self, inlet: Any, most: int) -> None:
        self._pull, self._handle, self._error = inlet.do_pull_chunk, inlet.obj, ctypes.c_int()
        self._values, self._stamps = np.zeros((most, inlet.channel_count), inlet.np_dtype), np.zeros(most)
        self._channels: int = inlet.channel_count
        self._timeout = ctypes.c_double()
        self._first = self._arguments(slice(1), self._timeout)
        self._previous = 0
        self._expect(1)

    def pull(self, timeout: float) -> tuple[np.ndarray, np.ndarray]:
        """Waits for one sample, and takes whatever came with it."""
        self._timeout.value = timeout
        if not self._pull(*self._first):
            handle_error(self._error)
            return self._values[:0], self._stamps[:0]
        count = 1 + (self._pull(*self._remainder) // self._channels if self._expected > 1 else 0)
        if count == self._expected:
            count += self._pull(*self._surplus) // self._channels
        previous, self._previous = self._previous, count
        if count == self._expected:
            return self._usual
        if count < self._expected or count == previous:
            self._expect(count if count == previous and count < len(self._stamps) else 1)
        return self._values[:count], self._stamps[:count]

    def _expect(self, count: int) -> None:
        self._expected, self._usual = count, (self._values[:count], self._stamps[:count])
        self._remainder = self._arguments(slice(1, count), ctypes.c_double(_CHUNK_PATIENCE))
        self._surplus = self._arguments(slice(count, None), ctypes.c_double(0))

    def _arguments(self, rows: slice, timeout: ctypes.c_double) -> tuple[object, ...]:
        values, stamps = self._values[rows], self._stamps[rows]
        places = (ctypes.c_void_p(values.ctypes.data), ctypes.c_void_p(stamps.ctypes.data))
        sizes = (ctypes.c_size_t(values.size), ctypes.c_size_t(stamps.size))
        return (self._handle, *places, *sizes, timeout, ctypes.byref(self._error))


class Inlet:
    """Raw samples with raw stamps. liblsl's own recovery is off: it would accept a changed stream."""

    def __init__(self, listing: Listing) -> None:
        self.uid = listing.uid
        self._inlet = pylsl.StreamInlet(listing.info, max_buflen=120, recover=False)
        self._most = max(64, min(4096, int(listing.info.nominal_srate() or 1024)))
        try:
            self.xml: str = self._inlet.info(_PATIENCE).as_xml()
            self._correction = self.correction(2.0)  # first, so that no sample waits for it
            self._inlet.open_stream(_PATIENCE)
        except (LostError, LslTimeout) as error:
            raise StreamLostError(listing.name) from error
        self._numbers = _ChunkReader(self._inlet, self._most) if self._inlet.np_dtype else None
        self._unix, self._measured_at = unix_offset(), local_clock()

    def pull(self, timeout: float) -> tuple[np.ndarray, np.ndarray]:
        """Values and stamps, as soon as there are any; empty after `timeout`. Text comes as bytes.

        The arrays are valid until the next pull.
        """
        try:
            if self._numbers:
                return self._numbers.pull(timeout)
            return self._inlet.pull_chunk(timeout, self._most, min_samples=1, as_numpy=True)
        except LostError as error:
            raise StreamLostError from error

    def pull_rows(self, timeout: float) -> list[tuple[float, list[str]]]:
        """The stamp of each marker, and its columns as text."""
        values, stamps = self.pull(timeout)
        rows = (
            [v.decode(errors="replace") if isinstance(v, bytes) else f"{v:.10g}" for v in row]
            for row in values
        )
        return list(zip(stamps.tolist(), rows, strict=True))

    def pull_texts(self, timeout: float) -> list[tuple[float, str]]:
        """The stamp of each marker, and its first column."""
        return [(stamp, row[0]) for stamp, row in self.pull_rows(timeout)]

    def waiting(self) -> bool:
        return bool(self._inlet.samples_available())

    def clocks(self, now: float) -> tuple[float | None, float]:
        """The latest `correction` and `unix_offset`, which are measured anew every few seconds."""
        if now > self._measured_at + _MEASURING_SECONDS:
            measured, self._unix, self._measured_at = self.correction(), unix_offset(), now
            self._correction = self._correction if measured is None else measured
        return self._correction, self._unix

    def correction(self, timeout: float = 0.0) -> float | None:
        """Our clock less the sender's, or None while liblsl has no estimate."""
        try:
            measured = float(self._inlet.time_correction(timeout))
        except (LostError, LslTimeout):
            return None
        return measured if abs(measured) > 0.002 else 0.0  # the same clock: the rest is measurement noise

    def close(self) -> None:
        self._inlet.close_stream()


def stream_info(
    name: str,
    kind: str,
    count: int,
    rate: float,
    value_format: str,
    source_id: str = "",
    channels: Sequence[dict[str, str]] = (),
    wrapped: bool = True,
) -> Any:
    """What an outlet says of itself. `channels` go under desc/channels, or straight under desc."""
    configure()
    info = pylsl.StreamInfo(name, kind, count, rate, value_format, source_id or name)
    parent = info.desc().append_child("channels") if wrapped and channels else info.desc()
    for channel in channels:
        element = parent.append_child("channel")
        for key, value in channel.items():
            element.append_child_value(key, value)
    return info


@cache
def _answer_local_clients() -> None:
    (_network or Network()).answer_local_clients()


class Outlet:
    def __init__(self, info: Any) -> None:
        _answer_local_clients()
        self._outlet = pylsl.StreamOutlet(info, max_buffered=60)

    def push(self, values: Sequence[Any], stamp: float) -> None:
        if self._outlet is not None:
            self._outlet.push_sample(values, stamp)

    def push_chunk(self, values: np.ndarray, stamps: np.ndarray | float) -> None:
        """One stamp for each sample, or that of the last."""
        self._outlet.push_chunk(values, stamps if isinstance(stamps, float) else stamps.tolist())

    def has_listener(self) -> bool:
        return bool(self._outlet.have_consumers())

    def close(self) -> None:
        self._outlet = None


def text_outlet(name: str, kind: str = "Markers") -> Outlet:
    return Outlet(stream_info(name, kind, 1, 0.0, "string"))
