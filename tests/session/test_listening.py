"""In real time, against plain pylsl outlets that carry each sample's true time."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pylsl
import pytest

from bci_rt.acquisition import lsl
from bci_rt.acquisition.amplifier import Feed
from bci_rt.acquisition.connection import Connection
from bci_rt.acquisition.discovery import find_streams
from bci_rt.acquisition.marker_feed import MarkerFeed
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.session import commands
from bci_rt.simulation.connectors import CONNECTORS
from tests.sessions import wait_for

pytestmark = pytest.mark.live
RATE = 250


@contextmanager
def plain_outlets(name, shift=0.0, declared=RATE, size=5, sites=("Cz",), script=()):
    """EEG, and markers on NAME-markers. Without a `script` of (seconds off, text), each is its true time."""
    lsl.configure()
    info = pylsl.StreamInfo(name, "EEG", len(sites) + 1, declared, "double64", name)
    info.set_channel_labels([*sites, "Timestamp"])
    eeg = pylsl.StreamOutlet(info)
    markers = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-markers", "Markers", 1, 0, "string", name))
    stop, script, noise = threading.Event(), list(script) or None, np.random.default_rng(0)

    def send():
        true = pylsl.local_clock() + np.arange(size) / RATE
        while not stop.wait(true[-1] - pylsl.local_clock()):
            eeg.push_chunk(np.c_[noise.normal(0, 10, (size, len(sites))), true], (true + shift).tolist())
            now = pylsl.local_clock()
            if script is None:
                markers.push_sample([repr(now)], now + shift)
            elif script and eeg.have_consumers():
                off, text = script.pop(0)
                markers.push_sample([text], now + shift + off)
            true = true + size / RATE

    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(send)
        try:
            yield
        finally:
            stop.set()
            sending.result()


def received(name, workspace, **outlets):
    """The feed, the errors of its samples' times and those of the markers', in seconds."""
    with plain_outlets(name, **outlets):
        connection = Connection(name, None, workspace, 60)
        stream = wait_for(lambda: [s for s in find_streams(workspace) if s.listing.name == f"{name}-markers"])
        markers = MarkerFeed(stream[0].listing, pytest.fail)
        try:
            feed = Feed(connection.listen())
            heard = wait_for(lambda: markers.take(feed.timebase.clock))
        finally:
            markers.close()
            connection.close()
    block = feed.buffer.since(0)
    return feed, block.times - block.raw[:, -1], np.array([m.time - float(m.text) for m in heard])


def test_times_are_true_on_every_clock_and_with_odd_connectors(tmp_path):
    cases = {
        "lsl": {},
        "unix": {"shift": time.time() - pylsl.local_clock()},
        "zero": {"shift": -pylsl.local_clock()},
        "no-rate": {"declared": 0},
        "long-chunks": {"size": 400},
    }
    with ThreadPoolExecutor(len(cases)) as pool:
        results = {name: pool.submit(received, name, tmp_path, **case) for name, case in cases.items()}
    for name, result in results.items():
        feed, sample_errors, marker_errors = result.result()
        assert np.abs(sample_errors).max() < 0.01 and np.median(np.abs(marker_errors)) < 0.01, name
        assert feed.amplifier.signal.rate == RATE and bool(feed.notes) == (name in ("unix", "zero"))
    assert results["long-chunks"].result()[0].silence > 1.6


def test_chunks_that_change_their_size_arrive_whole_and_in_order():
    lsl.configure()
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("sizes", "EEG", 2, 20, "int32", "sizes"))
    inlet, sent = lsl.Inlet(*wait_for(lambda: lsl.search(0.6))), 0
    for size in (5, 5, 5, 2, 9, 9, 9, 1, 1, 64, 64, 64, 200, 3):
        outlet.push_chunk(np.arange(sent, sent + 2 * size, dtype=np.int32).reshape(-1, 2))
        values = []
        while len(values) < 2 * size:
            values += inlet.pull(30)[0].ravel().tolist()
        assert values == list(range(sent, sent + 2 * size))
        sent += 2 * size


def test_a_session_that_decides_nothing_says_why(calibrated, tmp_path):
    calibrated("speller")
    script, notes = [(-30, "cue:A"), (-30, "flash:A B"), (-30, "end"), (0, "eof")], []
    options = Options(tmp_path, skip_check=True, stream_wait=60, seconds=60, note=notes.append)
    with plain_outlets(
        "amp", time.time() - pylsl.local_clock(), sites=CONNECTORS["simulator"].sites, script=script
    ):
        result = commands.run(
            load_protocol("speller", tmp_path, {}), "virtual", options, markers="amp-markers"
        )
    assert result["ended"] == "finished" and result["undecided"] in result["summary"]
    assert result["undecided"].startswith("3 of 3 markers fall outside the EEG")
    assert any("Unix time" in note for note in notes) and not any("stopped" in note for note in notes)
    recording = read_recording(result["recording"])
    assert recording.samples.times[0] - 1 < recording.markers[-1].time < recording.samples.times[-1]
