"""The sections that every report has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from importlib.metadata import version
from itertools import pairwise
from operator import itemgetter

import numpy as np
from matplotlib.patches import Circle

from bci_rt.acquisition.quality import assess, spectrum
from bci_rt.core.errors import BciError
from bci_rt.core.events import CALL, TEXT
from bci_rt.core.obstacles import Obstacle
from bci_rt.evaluation.preprocessing import stretches
from bci_rt.figures import page
from bci_rt.figures.plots import BLUE, GREEN, GREY, ORANGE, RED, panels
from bci_rt.framework.results import Measure
from bci_rt.recordings.export.to_mne import scalp_places
from bci_rt.recordings.log import entries
from bci_rt.recordings.recording import Recording
from bci_rt.reports.data import GatheredData, Kind
from bci_rt.reports.measures import quantity, title
from bci_rt.reports.spreadsheet import csv_bytes
from bci_rt.session.engine import CONTINUED

_COLOURS = {"good": GREEN, "mains": ORANGE, "noisy": ORANGE, "flat": RED, "railed": RED}
NEVER_ANSWERED = "never answered"
_OBSTACLES: dict[str, str] = {
    Obstacle.SESSION: "the session did not answer",
    Obstacle.WINDOW: "the window did not answer",
    Obstacle.STREAM: "no signal arrived",
    Obstacle.CAP: "the cap was off or loose",
    Obstacle.RETRAINING: "the decoder was being trained without a bad lead",
    Obstacle.LEADS: "the leads were not good enough",
    Obstacle.HIDDEN: "the window was covered",
    Obstacle.OPERATOR: "a person had paused the session",
    Obstacle.SPEECH: "speech failed",
    Obstacle.UNUSABLE: "the EEG was mostly unusable",
    Obstacle.NO_RESPONSE: "no response had been found",
    Obstacle.WAITING: "instructions, a break or the countdown",
}
_TOLERATED = 0.2
"""A channel is named for a fault that it has in more than this share of the stretches."""
_LISTED_DECISIONS = 500
_MOST_EMBEDDED = 50_000
"""More events than this would make the page too large to open."""


def calls_of(data: GatheredData) -> Iterator[tuple[str, str, int | None]]:
    """When each call was made, when it was answered, and the seconds between. One answer serves all calls."""
    for recording in data.recordings:
        answers = [entry["time"] for entry in entries(recording.log, "answered")]
        goes_on = recording.logged("end").get("ended") == CONTINUED
        for call in (each.time for each in recording.decisions if each.kind == CALL):
            if later := [time for time in answers if time >= call]:
                yield _clock(recording, call), _clock(recording, later[0]), round(later[0] - call)
            else:
                yield _clock(recording, call), "see the next recording" if goes_on else NEVER_ANSWERED, None


def calls(data: GatheredData) -> Iterator[page.Html]:
    if rows := list(calls_of(data)):
        yield page.table(("called", "answered", "seconds of waiting"), rows)


def obstacles(data: GatheredData) -> Iterator[page.Html]:
    rows = []
    for recording in data.recordings:
        changes = [(entry["time"], entry["obstacle"]) for entry in entries(recording.log, "obstacle")]
        last = max([*recording.samples.times[-1:], *(entry["time"] for entry in recording.log)], default=0.0)
        for (began, name), (ended, _) in pairwise([*changes, (last, None)]):
            if name:
                rows.append((_clock(recording, began), round(ended - began), _OBSTACLES.get(name, name)))
    if rows:
        yield page.table(("from", "seconds", "why"), rows)


def _clock(recording: Recording, time: float) -> str:
    """The time of day at which something happened in a recording of ours."""
    session = recording.logged("session")
    return (
        f"{datetime.fromisoformat(session['started']) + timedelta(seconds=time - session['time']):%H:%M:%S}"
    )


def figures(data: GatheredData) -> Iterator[page.Html]:
    """Each single number of the result, by the name and in the unit that its paradigm gives it."""
    live = data.recordings[-1].logged("end").get("result") if data.kind is Kind.ONLINE else None
    found = live or (data.figures if data.verdict or data.model else {})
    measures = data.protocol.paradigm.measures if data.protocol else {}
    shown: dict[str, object] = {}
    for key in dict.fromkeys([*measures, *found]):
        value, measure = found.get(key), measures.get(key, Measure(key.replace("_", " ")))
        if isinstance(value, bool) or (isinstance(value, str) and key in measures):
            shown[title(measure)] = value
        elif isinstance(value, int | float) and np.isfinite(value):
            shown[title(measure)] = quantity(value, measure)
    if shown:
        yield page.facts(shown)


def events(data: GatheredData) -> Iterator[page.Html]:
    rows = [
        (
            f"{decision.time - recording.samples.times[0]:.1f}",
            decision.kind,
            decision.value or "(none)",
            f"{decision.confidence:.3f}",
        )
        for recording in data.recordings
        for decision in recording.decisions
        if len(recording.samples) and decision.kind != TEXT
    ]
    if rows:
        shown = page.table(("seconds", "kind", "value", "confidence"), rows[:_LISTED_DECISIONS])
        yield page.folded(f"{min(len(rows), _LISTED_DECISIONS)} of {len(rows)} decisions", shown)
    count = sum(len(recording.markers) for recording in data.recordings)
    if count > _MOST_EMBEDDED:
        yield page.paragraph(
            f"The {count:,} markers are too many for this page. "
            "`bci-rt report FILE --output events.csv` writes them.",
            "quiet",
        )
    elif count:
        name = f"{data.path.stem}-events.csv"
        yield page.download("All markers and decisions, as CSV", name, events_csv(data.recordings))


def events_csv(recordings: Sequence[Recording]) -> bytes:
    """The markers and decisions. Seconds count from each recording's first sample."""
    rows: list[tuple[object, ...]] = []
    for recording in recordings:
        about = (recording.logged("session").get("participant", ""), recording.path.name)
        start = float(recording.samples.times[0]) if len(recording.samples) else 0.0
        found: list[tuple[float, str, str, float | None]] = [
            *((each.time, "marker", each.text, None) for each in recording.markers),
            *((each.time, "decision", each.text, each.confidence) for each in recording.decisions),
        ]
        rows += [(*about, round(time - start, 4), *what) for time, *what in sorted(found, key=itemgetter(0))]
    return csv_bytes(("participant", "recording", "seconds", "source", "text", "confidence"), rows)


def signal_quality(data: GatheredData) -> Iterator[page.Html]:
    if not data.recordings:
        raise BciError("This needs the recordings; see the notes.")
    recording = max(data.recordings, key=lambda each: len(each.samples))
    signal, labels = recording.signal, recording.signal.of_kind("eeg")
    if not labels or len(recording.samples) < max(signal.rate, 32):
        raise BciError("There is less than a second of EEG.")
    pieces = [
        x[:, np.array(signal.kinds) == "eeg"] for x in stretches(recording.samples, signal.rate, 20, 2.5)
    ]
    judged = [assess(piece, labels, signal.rate, unreferenced=signal.reference != "none") for piece in pieces]
    rows = []
    for looks in zip(*judged, strict=True):
        faults = Counter(look.state for look in looks if look.state != "good")
        state = faults.most_common(1)[0][0] if faults.total() > _TOLERATED * len(looks) else "good"
        amplitude, hum = np.median([(look.amplitude, look.hum) for look in looks], axis=0).round(1).tolist()
        rows.append((looks[0].label, state, f"{1 - faults.total() / len(looks):.0%}", amplitude, hum))
    states = {row[0]: row[1] for row in rows}
    figure, ((head, spectra),) = panels(2, height=3.6, width_ratios=(2, 3))
    head.add_patch(Circle((0, 0), 1, fill=False, color=GREY))
    head.plot([-0.1, 0, 0.1], [1, 1.13, 1], color=GREY)
    places = scalp_places(labels)
    for name, place in places.items():
        head.scatter(*place, s=330 if len(places) <= 32 else 170, color=_COLOURS[states[name]], zorder=2)
        head.text(
            *place, name, ha="center", va="center", size=6.5 if len(places) <= 32 else 4.5, color="white"
        )
    if not places:
        head.text(0, 0, "No channel has\na known place.", ha="center", va="center", color=GREY)
    head.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal")
    head.axis("off")
    hertz = spectrum(pieces[0], signal.rate)[0]
    shown = (hertz >= 1) & (hertz <= min(70, 0.48 * signal.rate))
    power = np.median([spectrum(piece, signal.rate)[1][shown] for piece in pieces], axis=0)
    for name, its in zip(labels, 10 * np.log10(np.maximum(power.T, 1e-4)), strict=True):
        spectra.plot(
            hertz[shown],
            its,
            color=BLUE if states[name] == "good" else _COLOURS[states[name]],
            linewidth=0.6,
            alpha=0.6,
        )
    spectra.set(xlabel="frequency (Hz)", ylabel="power (dB above 1 µV²/Hz)")
    poor = ", ".join(f"{name} {state}" for name, state in states.items() if state != "good")
    good = sum(state == "good" for state in states.values())
    yield page.picture(
        figure,
        f"{good} of {len(labels)} channels are good{poor and f': {poor}'}. Judged on {len(pieces)} "
        f"stretches of {recording.path.name}.",
    )
    yield page.folded(
        "Each channel",
        page.table(("channel", "state", "good stretches", "2 to 40 Hz (µV)", "mains hum (µV)"), rows),
    )


def timing(data: GatheredData) -> Iterator[page.Html]:
    return (page.facts(_timing_of(recording)) for recording in data.recordings)


def _timing_of(recording: Recording) -> dict[str, object]:
    session, end, samples = recording.logged("session"), recording.logged("end"), recording.samples
    rate, delay = recording.signal.rate, session.get("display_delay")
    about: dict[str, object] = {
        "recording": recording.path.name,
        "EEG": f"{len(samples) / rate:.0f} s at {rate:g} Hz; gaps: {samples.bad[1:].sum()}",
    }
    if not session:
        return about
    if stream := end.get("stream"):
        about["clock"] = "{measured_rate:.2f} Hz measured; stamps jitter by {jitter_ms:.2f} ms".format(
            **stream
        )
    if stream and session["calibrations"]:
        latency = "median {latency_ms_median:.2f} ms, 99th percentile {latency_ms_p99:.2f} ms"
        about["chunk to decoded"] = latency.format(**stream)
    if frames := recording.logged("timing").get("timing"):
        about["frames"] = "{late_frames} late of {frames}, at {refresh:g} Hz".format(**frames)
        if interval := frames.get("flash_interval"):
            about["flash interval"] = f"{1000 * interval:.1f} ms"
        about["vertical sync"] = "yes" if frames["synced"] else "no, so the timing is unverified"
    warnings = [entry["message"] for entry in entries(recording.log, "warning")]
    return about | {
        "display delay": "not measured" if delay is None else f"{1000 * delay:.1f} ms, allowed for",
        "interruptions": sum(entry["silent"] for entry in entries(recording.log, "stream")),
        "leads that failed": list(
            dict.fromkeys(name for entry in entries(recording.log, "leads") for name in entry["faulty"])
        ),
        "warnings": [message[:1].upper() + message[1:] for message in warnings],
        "ended": end.get("ended", "not closed"),
    }


def settings(data: GatheredData) -> Iterator[page.Html]:
    values = data.protocol.settings.model_dump(mode="json") if data.protocol else {}
    trained = data.calibration.settings if data.calibration else values
    preprocessing = data.preprocessing
    yield page.facts(
        {
            "decoder": trained.get("decoder"),
            "channels decoded": preprocessing and preprocessing.channels,
            "decoded at": preprocessing and f"{preprocessing.rate:g} Hz",
            "borrowed from": data.calibration and data.calibration.parameters.get("lenders"),
            "hardware profile": data.session.get("hardware"),
            "calibration made": data.calibration and data.calibration.created,
        }
    )
    if values:
        yield page.folded("All settings", page.facts(values))


def versions(data: GatheredData) -> Iterator[page.Html]:
    writing = {name: version(name) for name in ("bci-rt", "mne", "numpy", "scikit-learn")}
    trained = data.calibration and data.calibration.source.get("bci_rt")
    yield page.facts(
        {
            "recorded with": data.session.get("versions"),
            "trained with": trained and {"bci-rt": trained},
            "reported with": writing,
        }
    )


SECTIONS = {
    "Calls for help": calls,
    "When the participant could not call": obstacles,
    "Figures": figures,
    "Events": events,
    "Signal quality": signal_quality,
    "Timing": timing,
    "Settings": settings,
    "Versions": versions,
}
