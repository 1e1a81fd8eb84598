"""Which streams there are, and how good their channels are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import PROBE_SECONDS, Feed
from bci_rt.acquisition.connection import Connection
from bci_rt.acquisition.discovery import find_streams
from bci_rt.acquisition.profiles import recognise
from bci_rt.acquisition.quality import REMEDIES
from bci_rt.options import Options


def list_streams(options: Options) -> list[dict[str, Any]]:
    lsl.configure(options.network)
    return [
        {
            "name": (d := found.description).name,
            "type": d.type,
            "channels": d.count,
            "rate": d.rate,
            "host": d.hostname,
            "id": found.id,
            "eeg": found.eeg,
            "profile": recognise(d, options.workspace).name if found.eeg else None,
        }
        for found in find_streams(options.workspace)
    ]


@contextmanager
def watching(options: Options, failed: Callable[[Exception], None]) -> Iterator[Feed]:
    """Keep a stream's newest samples, without recording them, for as long as the block lasts."""
    lsl.configure(options.network)
    connection = Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
    try:
        feed = Feed(connection.listen())
        connection.start(feed, failed)
        yield feed
    finally:
        connection.close()


def signal_quality(feed: Feed) -> dict[str, Any]:
    amplifier = feed.amplifier
    silent = feed.silent(lsl.local_clock())
    channels = [
        {
            "label": q.label,
            "state": q.state,
            "microvolts": round(q.amplitude, 1),
            "mains_microvolts": round(q.hum, 1),
        }
        | ({"state": "flat", "remedy": "the stream has stopped"} if silent else {"remedy": REMEDIES[q.state]})
        for q in amplifier.quality(feed.last(PROBE_SECONDS))
    ]
    good, name, rate = (
        sum(channel["state"] == "good" for channel in channels),
        amplifier.description.name,
        amplifier.signal.rate,
    )
    return {
        "stream": name,
        "profile": amplifier.profile.name,
        "rate": rate,
        "channels": channels,
        "good": good == len(channels),
        "summary": (
            f"{good} of {len(channels)} channels are good ({name}, {rate:g} Hz, profile "
            f"'{amplifier.profile.name}')."
        ),
    }


def check_signal(options: Options, show: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """Show the channels' quality twice a second, until Ctrl-C or `options.seconds`. Gives the last result."""
    errors: SimpleQueue[Exception] = SimpleQueue()
    options.progress("Listening", 0.0)
    with watching(options, errors.put) as feed:
        for note in [*feed.amplifier.notes, *feed.notes]:
            options.note(note)
        began, result = lsl.local_clock(), signal_quality(feed)
        with suppress(KeyboardInterrupt):
            while options.seconds is None or lsl.local_clock() < began + options.seconds:
                show(result)
                with suppress(Empty):
                    raise errors.get(timeout=0.5)
                result = signal_quality(feed)
    return result
