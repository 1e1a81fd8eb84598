"""From a pushed chunk to a filtered 1 s window, on loopback: ours beside MNE-LSL and a bare pylsl pull.

This process sends. Each receiver has a process and a stream of its own, and its whole CPU time counts. We and
MNE-LSL apply a Butterworth band-pass of order 4, 1 to 40 Hz; the bare pull only receives. They take short
turns, with the other two suspended, so that all meet the same machine.
"""

import json
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import psutil

from bci_rt.core.child import Child, Parent
from bci_rt.core.worker import start_worker


class Load(NamedTuple):
    channels: int
    rate: int
    chunk: int


LOADS = (Load(8, 250, 10), Load(64, 1000, 10), Load(256, 2000, 20))
ROUNDS = 6
TURN_SECONDS = 2.0
_WARM_UP_SECONDS = 0.3
"""The start of each turn is not counted."""
_STARTING_SECONDS = 120.0

Ready = Callable[[float], None]
"""A receiver calls this with the stamp of its newest sample, as soon as that sample is ready for use."""


def _ours(name: str, load: Load, ready: Ready) -> None:
    """A session's own acquisition, clock, ring buffer and guard, called as its processor is called."""
    from bci_rt.acquisition import lsl
    from bci_rt.acquisition.amplifier import Feed
    from bci_rt.acquisition.buffer import Block
    from bci_rt.acquisition.connection import Connection
    from bci_rt.dsp.filters import Filter, butterworth
    from bci_rt.dsp.guard import Guard
    from bci_rt.dsp.ring import Ring

    guard = Guard(load.channels, load.rate, 1000)
    band = Filter(butterworth(1, 40, 4, load.rate), load.channels)
    filtered = Ring(2 * load.rate, (load.channels,), np.float32)
    lsl.configure(None)
    connection = Connection(name, None, Path(), 20)
    feed = Feed(connection.listen())

    def process(block: Block) -> None:
        chunk = feed.amplifier.scale(block)
        filtered.write(band(guard(chunk.data, chunk.bad)[0]))
        filtered.last(load.rate)
        ready(block.stamps[-1])

    connection.start(feed, lambda error: os._exit(1), lambda arrival: feed.take(arrival, process))


def _peer(name: str, load: Load, ready: Ready) -> None:
    """At its quickest: it acquires each millisecond, and calls back as soon as it has filtered."""
    from mne_lsl.stream import StreamLSL

    def callback(data: np.ndarray, stamps: np.ndarray, info: object) -> tuple[np.ndarray, np.ndarray]:
        ready(stamps[-1])
        return data, stamps

    stream = StreamLSL(bufsize=2, name=name).connect(acquisition_delay=0.001, timeout=20)
    stream.filter(1, 40, picks="all", iir_params={"order": 4, "ftype": "butter", "output": "sos"})
    stream.add_callback(callback)
    threading.Event().wait()


def _bare(name: str, load: Load, ready: Ready) -> None:
    """Waits for a whole chunk, and takes it into an array that was made beforehand."""
    import pylsl

    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=20)[0])
    values = np.empty((load.chunk, load.channels), np.float32)
    while True:
        _, stamps = inlet.pull_chunk(60, load.chunk, values)
        ready(stamps[-1])


RECEIVERS = {"ours": _ours, "peer": _peer, "bare": _bare}


def receive(parent: Parent, who: str, load: str, output: str) -> None:
    """Makes `output` at its first window. At the end it holds each window's stamp, time and CPU time."""
    parent.grace = None
    ended, clock = parent.gone, import_module("mne_lsl.lsl" if who == "peer" else "pylsl").local_clock
    windows: list[tuple[float, float, float]] = []

    def ready(stamp: float) -> None:
        windows.append((stamp, clock(), time.process_time()))

    start_worker(who, lambda: RECEIVERS[who](_stream(who), Load(*json.loads(load)), ready), parent.fail)
    while not windows and not ended.wait(0.1):
        pass
    Path(output).touch()
    ended.wait()
    Path(output).write_text(json.dumps(windows))


def _stream(who: str) -> str:
    return f"bci-rt-benchmark-{who}"


class _Sender:
    """One receiver's stream and process. `turns` holds the times of the pushes that count."""

    def __init__(self, who: str, load: Load, folder: Path) -> None:
        from bci_rt.acquisition import lsl

        labels = [{"label": f"E{i}", "type": "EEG", "unit": "microvolts"} for i in range(load.channels)]
        info = lsl.stream_info(_stream(who), "EEG", load.channels, load.rate, "float32", channels=labels)
        self._outlet, self._clock, self._load = lsl.Outlet(info), lsl.local_clock, load
        self._noise = 20 * np.random.default_rng(0).standard_normal(
            (64, load.chunk, load.channels), np.float32
        )
        self._output = folder / f"{who}-{load.channels}.json"
        arguments = (who, json.dumps(load), str(self._output))
        with patch.dict(os.environ, LSLAPICFG=str(folder / "lsl_api.cfg")):
            self._child = Child(f"{__name__}:receive", arguments=arguments)
        self._process = psutil.Process(self._child.pid)
        self.turns: list[np.ndarray] = []

    def start(self) -> None:
        """Sends until the receiver has its first window."""
        deadline = self._clock() + _STARTING_SECONDS
        while not self._output.exists():
            if not self._child.alive or self._clock() > deadline:
                raise RuntimeError(f"The receiver for {self._output.stem} did not start.")
            self._send(0.2)
        self._send(0.5)
        self._signal("suspend")

    def take_turn(self) -> None:
        self._outlet.push_chunk(self._noise[0], self._clock())  # so that it does not wake to a silent stream
        self._signal("resume")
        pushed = self._send(TURN_SECONDS)
        time.sleep(0.05)
        self._signal("suspend")
        self.turns.append(pushed[pushed > pushed[0] + _WARM_UP_SECONDS])

    def close(self) -> None:
        if self._child.alive:
            self._signal("resume")
        self._child.close(patience=20)
        self._outlet.close()

    def figures(self) -> dict[str, float]:
        """After `close`. Delays are in ms, and the CPU time is a share of one core."""
        stamps, times, cpu = np.transpose(json.loads(self._output.read_text()))
        stamps = np.maximum.accumulate(stamps)
        windows = [np.searchsorted(stamps, pushed - 1e-7).clip(max=len(stamps) - 1) for pushed in self.turns]
        delays = 1000 * (times[np.concatenate(windows)] - np.concatenate(self.turns))
        used, passed = (sum(each[rows[-1]] - each[rows[0]] for rows in windows) for each in (cpu, times))
        return {"median_ms": np.median(delays), "p99_ms": np.percentile(delays, 99), "cpu": used / passed}

    def _signal(self, action: str) -> None:
        """On Windows the interpreter is a child of the environment's launcher."""
        for process in (self._process, *self._process.children(recursive=True)):
            getattr(process, action)()

    def _send(self, seconds: float) -> np.ndarray:
        began, period, pushed = self._clock(), self._load.chunk / self._load.rate, []
        for number in range(1, round(seconds / period) + 1):
            time.sleep(max(0.0, began + number * period - self._clock()))
            chunk = self._noise[number % len(self._noise)]
            pushed.append(self._clock())
            self._outlet.push_chunk(chunk, pushed[-1])
        return np.array(pushed)


def _compare(load: Load, folder: Path) -> dict[str, float]:
    senders = {}
    with ExitStack() as stack:
        for who in RECEIVERS:
            senders[who] = _Sender(who, load, folder)
            stack.callback(senders[who].close)
            senders[who].start()
        for _ in range(ROUNDS):
            for sender in senders.values():
                sender.take_turn()
    return {f"{who}_{key}": float(value) for who in senders for key, value in senders[who].figures().items()}


def measure() -> dict[str, object]:
    """Each ratio is ours over the other's, at the load where it is worst."""
    from bci_rt.acquisition.network import Network

    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "lsl_api.cfg").write_text(Network().config())
        rows = [_compare(load, Path(folder)) for load in LOADS]
    ratios = {
        "over_bare_hop": ("bare", "median_ms"),
        "latency_ratio": ("peer", "median_ms"),
        "p99_ratio": ("peer", "p99_ms"),
        "cpu_ratio": ("peer", "cpu"),
    }
    return {
        **{
            name: max(row[f"ours_{key}"] / row[f"{who}_{key}"] for row in rows)
            for name, (who, key) in ratios.items()
        },
        "loads": [
            {"load": f"{load.channels} ch, {load.rate} Hz, {load.chunk} samples", **row}
            for load, row in zip(LOADS, rows, strict=True)
        ],
    }
