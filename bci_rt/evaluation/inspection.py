"""What a file holds."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.core.markers import relabel
from bci_rt.evaluation.training import read_all
from bci_rt.options import Options
from bci_rt.recordings.calibration import is_calibration, load_calibration
from bci_rt.recordings.privacy import without_private


def inspect(path: Path, options: Options) -> dict[str, Any]:
    """What `bci-rt inspect --json` prints of a calibration or a recording."""
    if is_calibration(path):
        calibration = load_calibration(path)
        return {
            "kind": "calibration",
            "paradigm": calibration.paradigm,
            "protocol": calibration.protocol,
            "decoder": calibration.settings.get("decoder"),
            "participant": calibration.participant,
            "created": calibration.created,
            "channels": calibration.channels,
            "rate": calibration.signal.rate,
            "good": calibration.verdict.get("good"),
            "verdict": calibration.verdict.get("text"),
            "recordings": calibration.source.get("recordings"),
            "lenders": calibration.parameters.get("lenders", []),
            "figures": calibration.verdict.get("figures"),
            "settings": calibration.settings,
        }
    recording = without_private(read_all([path], options)[0])
    signal, count, bad = recording.signal, len(recording.samples), recording.samples.bad
    gaps = np.diff(bad[1:], prepend=False) & bad[1:]  # a stretch of bad samples counts once
    markers = relabel(recording.markers, options.settings.get("events", {}))
    figures: dict[str, Any] = {
        "kind": "recording",
        "channels": signal.of_kind("eeg"),
        "other_channels": [label for label in signal.labels if label not in signal.of_kind("eeg")],
        "rate": signal.rate,
        "samples": count,
        "seconds": count / signal.rate if count else 0.0,
        "gaps": int(gaps.sum()),
        "events": dict(Counter(marker.text for marker in markers)),
        "notes": recording.notes,
    }
    if session := recording.logged("session"):
        end = recording.logged("end")
        figures |= {
            key: session.get(key)
            for key in ("participant", "protocol", "mode", "started", "hardware", "settings")
        }
        figures |= {
            "ended": end.get("ended", "not closed"),
            "timing": recording.logged("timing").get("timing"),
        }
        figures["decisions"] = [decision.text for decision in recording.decisions]
    return figures
