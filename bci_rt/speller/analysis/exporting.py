"""Which of the speller's events an export may hold without giving free text away."""

from collections.abc import Sequence

from bci_rt.core.events import ACTIVATION, CALL, Marker
from bci_rt.core.markers import Break, Cue, Done, End, Flash, NonTarget, Pause, Resume, Select, Target, read
from bci_rt.speller.markers import KEY, Asleep, Typed, read_event
from bci_rt.speller.settings import SpellerSettings

_HARMLESS = (Pause, Resume, Break, Done, Cue, Select, End, Asleep, Target, NonTarget)


def _is_decision(marker: Marker, *kinds: str) -> bool:
    return marker.text.startswith(tuple(f"decision:{kind}:" for kind in kinds))


def export_events(markers: Sequence[Marker], settings: SpellerSettings, keep_text: bool) -> list[Marker]:
    """A cued selection keeps its flashes, its prior and its key. Of any other only the times remain.

    Adaptive flashing lights the wanted key most often, so the keys of a flash give it away too.
    """
    if keep_text:
        return list(markers)
    kept, cued = [], False
    for marker in markers:
        event = read_event(marker)
        if isinstance(event, Cue | Select | Typed | Asleep):
            cued = isinstance(event, Cue)
        of_a_cued_key = cued and (event is not None or _is_decision(marker, KEY))
        if of_a_cued_key or read(marker, _HARMLESS) or _is_decision(marker, ACTIVATION, CALL):
            kept.append(marker)
        elif isinstance(event, Flash):
            kept.append(Flash(()).at(marker.time))
    return kept
