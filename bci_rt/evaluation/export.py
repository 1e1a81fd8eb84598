"""Exporting a recording, by default without what gives away the participant's own words."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

from bci_rt.acquisition.profiles import load_profile, profile_names
from bci_rt.core.events import Marker
from bci_rt.core.markers import Pause, Resume, read, relabel
from bci_rt.evaluation.training import read_all
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol, saved_protocol
from bci_rt.recordings.export.annotations import markers_and_decisions
from bci_rt.recordings.export.write import export_recording
from bci_rt.recordings.privacy import public
from bci_rt.recordings.recording import Recording
from bci_rt.registry import PARADIGMS, recognise

_SIMULATED = "The EEG is simulated, and comes from no person."
_PRIVATE = "Events that could give away freely typed text are left out."
_OUR_FORM = re.compile(r"([^:]*/)?[a-z_-]+:")
"""`kind:details`, perhaps after the name of its source."""
_OUR_STREAMS = "bci-rt-"


class Exported(TypedDict):
    """`output` is the file that holds the samples, and `withheld` counts the events left out as private."""

    output: str
    format: str
    withheld: int


def export(
    path: Path,
    output: Path | None,
    format: str | None,
    participant: str | None,
    keep_text: bool,
    options: Options,
) -> Exported:
    """Write a recording as BIDS or FIF. Without a `format`, the name of `output` decides."""
    (recording,) = read_all([path], options)
    chosen = options.settings.get("events", {})
    kept = events = markers_and_decisions(replace(recording, markers=relabel(recording.markers, chosen)))
    protocol = _protocol(recording, events, options)
    if not keep_text:
        named_one_by_one = chosen and not recording.log
        kept = public(events if named_one_by_one else _shareable(recording, events, protocol), recording)
    if withheld := (Counter(events) - Counter(kept)).total():
        options.note(
            f"{withheld} of {len(events)} events are left out, since they could give away freely typed text. "
            "To keep them, export with the option to keep text."
        )
    format = format or ("fif" if output and ".fif" in output.suffixes else "bids")
    default = path.with_name(f"{path.stem}_raw.fif") if format == "fif" else options.workspace / "bids"
    written = export_recording(
        replace(recording, markers=kept, decisions=[], manufacturer=_manufacturer(recording, options)),
        output or default,
        format,
        participant,
        _description(recording, protocol, withheld > 0),
        options.progress,
    )
    return Exported(output=str(written), format=format, withheld=withheld)


def _protocol(recording: Recording, events: list[Marker], options: Options) -> Protocol | None:
    """The one that was recorded, or the one that another program's markers suggest."""
    if session := recording.logged("session"):
        settings = session.get("settings", {})
        known = settings.get("paradigm") in PARADIGMS
        return saved_protocol(session["protocol"], settings, str(recording.path)) if known else None
    return load_protocol(name, options.workspace) if (name := recognise(events)) else None


def _shareable(recording: Recording, events: list[Marker], protocol: Protocol | None) -> list[Marker]:
    """The pauses, what the paradigm allows, and another program's own labels. Nothing else goes out."""
    allowed = protocol.paradigm.export_events(events, protocol.settings, False) if protocol else []
    present = set(allowed)
    more = [
        event
        for event in events
        if event not in present and (read(event, (Pause, Resume)) or not (recording.log or _is_ours(event)))
    ]
    return sorted(allowed + more, key=lambda event: event.time)


def _is_ours(event: Marker) -> bool:
    """Whether a marker in another program's file comes from our streams, or has the form of our markers."""
    streamed = any(name.startswith(_OUR_STREAMS) for name in (event.text, *event.aliases))
    return streamed or _OUR_FORM.match(event.text) is not None


def _manufacturer(recording: Recording, options: Options) -> str:
    hardware = recording.logged("session").get("hardware")
    if hardware and hardware in profile_names(options.workspace):
        return load_profile(hardware, options.workspace).manufacturer or recording.manufacturer
    return recording.manufacturer


def _description(recording: Recording, protocol: Protocol | None, withheld: bool) -> str:
    """What was shown, in a few sentences. Of the settings, which may hold text, only the conditions."""
    sentences = [_SIMULATED] if recording.simulated else []
    if protocol and recording.log:
        conditions = "; ".join(f"{name}: {value}" for name, value in protocol.settings.conditions().items())
        about = f"Recorded by bci-rt with the protocol {protocol.name}"
        sentences.append(f"{about} ({conditions})." if conditions else f"{about}.")
    return " ".join([*sentences, _PRIVATE] if withheld else sentences)
