"""The private stretches of a recording, which no evaluation, report or default export may show.

They follow the recording's own `private:on` and `private:off`. A decoder that is run again may miss the
key that began a stretch, so what it decides never says what is private.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from bci_rt.core.events import CALL, OFF, ON, PRIVATE, Decision, Marker
from bci_rt.core.markers import Break, Done, End, Flash, Pause, Recalibrated, Resume, Threshold, read
from bci_rt.recordings.recording import Recording

_DECISION = r"(?:.*/)?(?:decision:)?"
"""Stands before a decision that is a marker, as in an export or another program's record of our streams."""
_CHANGE = re.compile(rf"{_DECISION}{PRIVATE}:({ON}|{OFF})")
_NEVER_PRIVATE = re.compile(rf"{_DECISION}({PRIVATE}|{CALL}):\w+")
_HARMLESS = (Pause, Resume, Break, Done, Threshold, Recalibrated)

E = TypeVar("E", Marker, Decision)


def _changes(recording: Recording) -> list[tuple[float, bool]]:
    """Each time at which privacy began or ended, and whether it began."""
    events: list[Marker | Decision] = [*recording.decisions, *recording.markers]
    return sorted(
        (event.time, found[1] == ON) for event in events if (found := _CHANGE.fullmatch(event.text))
    )


def public(events: list[E], recording: Recording) -> list[E]:
    """Those of these markers or decisions that lie outside the recording's private stretches.

    Calls and the session's own markers always stay. A recording whose first change ends a stretch was
    cut from a longer one, and begins in private.
    """
    changes = _changes(recording)
    if not changes:
        return events
    times = [time for time, _ in changes]
    states = [not changes[0][1]] + [on for _, on in changes]
    kept, hidden = [], False
    for event in events:
        if read(event.text, _HARMLESS) or _NEVER_PRIVATE.fullmatch(event.text):
            kept.append(event)
            continue
        # The flashing goes on for a moment after the key that ends a stretch.
        hidden = states[bisect_left(times, event.time)] or (hidden and bool(read(event.text, (Flash, End))))
        if not hidden:
            kept.append(event)
    return kept


def without_private(recording: Recording) -> Recording:
    markers, decisions = public(recording.markers, recording), public(recording.decisions, recording)
    return replace(recording, markers=markers, decisions=decisions)


def privacy_notes(recordings: Sequence[Recording]) -> list[str]:
    return [
        f"What was typed in private in {each.path.name} is left out." for each in recordings if _changes(each)
    ]


def paused_in_private(markers: list[Marker], recording: Recording) -> list[Marker]:
    """The `public` markers with a pause over each private stretch, so that nothing is decoded there."""
    if not (changes := _changes(recording)):
        return markers
    pauses = [(m.time, "session", bool(Pause.of(m))) for m in markers if read(m, (Pause, Resume))]
    reasons = {"session": False, PRIVATE: not changes[0][1]}
    merged = [Pause().at(float(recording.samples.times[0]))] if reasons[PRIVATE] else []
    for time, reason, holds in sorted([*pauses, *((time, PRIVATE, on) for time, on in changes)]):
        reasons[reason] = holds
        merged.append((Pause() if any(reasons.values()) else Resume()).at(time))
    others = [marker for marker in public(markers, recording) if not read(marker, (Pause, Resume))]
    return sorted(merged + others, key=lambda marker: marker.time)
