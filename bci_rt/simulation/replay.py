"""A recording as live LSL streams."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import nearest_sample
from bci_rt.core.errors import BciError
from bci_rt.core.markers import EndOfFile, relabel
from bci_rt.recordings.privacy import paused_in_private
from bci_rt.recordings.recording import Recording

NAME = "bci-rt-replay"
_CHUNK_SECONDS = 0.02


def replay_outlets(signal: Signal) -> tuple[lsl.Outlet, lsl.Outlet]:
    """For the samples, and for the markers."""
    channels = [
        {"label": label, "type": "Misc" if kind == "other" else kind.upper(), "unit": "microvolts"}
        for label, kind in zip(signal.labels, signal.kinds, strict=True)
    ]
    eeg = lsl.Outlet(lsl.stream_info(NAME, "EEG", len(channels), signal.rate, "float32", channels=channels))
    return eeg, lsl.text_outlet(f"{NAME}-markers")


def replay(
    recording: Recording,
    events: dict[str, str],
    speed: float,
    wait: bool,
    progress: Callable[[str, float], None],
) -> None:
    """EEG in µV on the stream NAME, and markers on NAME-markers, the last of them `eof`.

    Stamps keep the recording's own pace whatever the `speed`. Each marker is stamped on its sample.
    """
    signal, samples = recording.signal, recording.samples
    if not len(samples):
        raise BciError(f"{recording.path} holds no EEG samples to replay. Give another recording.")
    eeg, markers = replay_outlets(signal)
    while wait and not eeg.has_listener():
        progress("Waiting for a listener", 0.0)
        time.sleep(0.05)

    began, elapsed = lsl.local_clock(), samples.times - samples.times[0]
    known = paused_in_private(relabel(recording.markers, events), recording)
    onsets = nearest_sample(samples.times, np.array([marker.time for marker in known]), signal.rate)
    waiting = deque(
        (onset, marker.text) for onset, marker in zip(onsets, known, strict=True) if onset < len(samples)
    )
    size = max(1, round(_CHUNK_SECONDS * signal.rate * speed))
    for start in range(0, len(samples), size):
        stamps = began + elapsed[start : start + size]
        time.sleep(max(0.0, began + (stamps[-1] - began) / speed - lsl.local_clock()))
        while waiting and waiting[0][0] < start + size:
            onset, text = waiting.popleft()
            markers.push([text], began + elapsed[onset])
        eeg.push_chunk(samples.data[start : start + size], stamps)
        progress("Replaying", start / len(samples))
    markers.push([EndOfFile().text], began + elapsed[-1])
    deadline = time.monotonic() + 10  # an outlet that closes takes with it what its listeners have not pulled
    while eeg.has_listener() and time.monotonic() < deadline:
        time.sleep(0.1)
