"""From a pushed chunk to a filtered 1 s window: ours beside MNE-LSL's, on loopback.

This process sends. Each receiver has a process of its own, whose whole CPU time counts. Both apply
a Butterworth band-pass of order 4, 1 to 40 Hz. They take turns, so that both meet the same machine.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

LOADS = ((8, 250, 10), (64, 1000, 10), (256, 2000, 20))
"""Channels, rate, and samples in a chunk."""
ROUNDS = 3
SECONDS = 5.0
_NAME = "bci-rt-benchmark"

Ready = Callable[[float], None]
"""Told the stamp of each window's last sample, as soon as the window is there."""


def _ours(ready: Ready) -> None:
    """The session's own acquisition thread, clock model, ring buffer and guard, with a processor's thread."""
    from bci_rt.diagnostics.signal import watching
    from bci_rt.dsp.filters import Filter, butterworth
    from bci_rt.dsp.guard import Guard
    from bci_rt.dsp.ring import Ring
    from bci_rt.options import Options

    with watching(Options(stream=_NAME, stream_wait=20), lambda error: os._exit(1)) as feed:
        count, rate = len(feed.amplifier.signal.labels), feed.amplifier.signal.rate
        guard, band = Guard(count, rate, 1000), Filter(butterworth(1, 40, 4, rate), count)
        filtered, cursor = Ring(round(2 * rate), (count,), np.float32), feed.buffer.cursor()
        while True:
            cursor.wait()
            if len((block := cursor.read()).times):
                chunk = feed.amplifier.scale(block)
                filtered.write(band(guard(chunk.data, chunk.bad)[0]))
                filtered.last(round(rate))
                ready(block.stamps[-1])


def _peer(ready: Ready) -> None:
    """As its documentation shows: its thread acquires each millisecond, and ours looks as often."""
    from mne_lsl.stream import StreamLSL

    stream = StreamLSL(bufsize=2, name=_NAME).connect(acquisition_delay=0.001, timeout=20)
    stream.filter(1, 40, picks="all", iir_params={"order": 4, "ftype": "butter", "output": "sos"})
    while True:
        if stream.n_new_samples:
            _, stamps = stream.get_data(1)
            ready(stamps[-1])
        else:
            time.sleep(0.001)


def _receive(who: str) -> None:
    clock = import_module("pylsl" if who == "ours" else "mne_lsl.lsl").local_clock
    windows: list[tuple[float, float]] = []
    receiver = {"ours": _ours, "peer": _peer}[who]
    threading.Thread(
        target=lambda: receiver(lambda stamp: windows.append((stamp, clock()))), daemon=True
    ).start()
    deadline = time.monotonic() + 90
    while not windows and time.monotonic() < deadline:
        time.sleep(0.1)
    time.sleep(1.5)
    first, cpu, wall = len(windows), time.process_time(), time.perf_counter()
    time.sleep(SECONDS)
    share = (time.process_time() - cpu) / (time.perf_counter() - wall)
    print(json.dumps({"windows": windows[first:], "cpu": share}), flush=True)
    os._exit(0)


def _round(who: str, channels: int, rate: int, size: int, config: Path) -> dict[str, Any]:
    from bci_rt.acquisition import lsl

    labels = [{"label": f"E{i}", "type": "EEG", "unit": "microvolts"} for i in range(channels)]
    outlet = lsl.Outlet(lsl.stream_info(_NAME, "EEG", channels, rate, "float32", channels=labels))
    noise = 20 * np.random.default_rng(0).standard_normal((64, size, channels), dtype=np.float32)
    output = config.with_name("output.txt")
    with output.open("w") as file:
        child = subprocess.Popen(
            [sys.executable, "-m", __name__, who], stdout=file, env=os.environ | {"LSLAPICFG": str(config)}
        )
        began, sent, pushed = lsl.local_clock(), 0, []
        while child.poll() is None:
            sent += 1
            time.sleep(max(0.0, began + sent * size / rate - lsl.local_clock()))
            chunk = noise[sent % len(noise)]
            pushed.append(lsl.local_clock())
            outlet.push_chunk(chunk, pushed[-1])
    outlet.close()
    result = json.loads(output.read_text().splitlines()[-1])
    stamps, times = np.transpose(result["windows"])
    counted = np.array([push for push in pushed if stamps[0] < push < stamps[-1]])
    holding = np.searchsorted(
        np.maximum.accumulate(stamps), counted - 1e-7
    )  # a window may end within a chunk
    return {"delays": times[holding] - counted, "cpu": result["cpu"]}


def measure() -> dict[str, Any]:
    from bci_rt.acquisition.network import Network

    rows: list[dict[str, Any]] = []
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "lsl_api.cfg"
        config.write_text(Network().config())
        for channels, rate, size in LOADS:
            rounds = [
                {who: _round(who, channels, rate, size, config) for who in ("ours", "peer")}
                for _ in range(ROUNDS)
            ]
            row: dict[str, Any] = {"load": f"{channels} ch, {rate} Hz, {size} samples"}
            for who in ("ours", "peer"):
                delays = 1000 * np.concatenate([each[who]["delays"] for each in rounds])
                row[f"{who}_median_ms"], row[f"{who}_p99_ms"] = np.percentile(delays, (50, 99)).tolist()
                row[f"{who}_cpu"] = float(np.mean([each[who]["cpu"] for each in rounds]))
            rows.append(row)
    ratios = {"latency_ratio": "median_ms", "p99_ratio": "p99_ms", "cpu_ratio": "cpu"}
    return {
        name: max(row[f"ours_{key}"] / row[f"peer_{key}"] for row in rows) for name, key in ratios.items()
    } | {"loads": rows}


if __name__ == "__main__":
    _receive(sys.argv[1])
