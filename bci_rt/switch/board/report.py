"""The board's section of a report: each selection, and what it cost."""

from collections.abc import Iterator, Sequence

from bci_rt.communication.privacy import private_times
from bci_rt.core.events import Marker
from bci_rt.core.markers import read
from bci_rt.figures import page
from bci_rt.framework.report import ReportData
from bci_rt.switch.board.keys import Menu
from bci_rt.switch.markers import Chosen, Offer, Scanning

_MENUS = {Menu.HOME: "Main menu", Menu.LETTERS: "Letters", Menu.WAKING: "Waking"}
_HEADER = ("Minute", "Menu", "Chosen", "Seconds", "Offers in all", "Offers of the chosen item")


def selections(subject: ReportData) -> Iterator[page.Html]:
    markers = [marker for recording in subject.recordings for marker in recording.markers]
    if not (scans := Scanning.among(markers)):
        return
    is_private = private_times([each for recording in subject.recordings for each in recording.decisions])
    rows = _rows([marker for marker in markers if not is_private(marker.time)], scans[0][0])
    sleeps = sum(scan.menu is Menu.WAKING for _, scan in scans)
    woken = sum(row[1] == _MENUS[Menu.WAKING] for row in rows)
    yield page.paragraph(
        f"Selections: {len(rows)}. Activations in sleep: {sleeps}, of which {woken} led to waking or a "
        "call. If an item often needs more than five offers, the switch misses many tries: calibrate again."
    )
    if rows:
        yield page.table(_HEADER, rows)


def _rows(markers: Sequence[Marker], start: float) -> list[tuple[str, str, str, int, int, int]]:
    rows = []
    began, menu, offers = start, Menu.HOME, list[str]()
    for marker in markers:
        match read(marker, (Scanning, Offer, Chosen)):
            case Scanning(menu=menu):
                began, offers = marker.time, []
            case Offer(key=key):
                offers.append(key)
            case Chosen(key=key, label=label):
                minute, seconds = f"{(marker.time - start) / 60:.1f}", round(marker.time - began)
                rows.append((minute, _MENUS[menu], label, seconds, len(offers), offers.count(key)))
    return rows
