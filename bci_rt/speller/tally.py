"""The counts and times of an online session, and the rates that follow from them."""

from pathlib import Path

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue, End, Flash, Pause
from bci_rt.speller.markers import Asleep, Select, read_event
from bci_rt.speller.metrics import bits_per_selection
from bci_rt.speller.results import SpellingResult

CORRECTIONS = ("Backspace", "DeleteWord")


class Tally:
    """Times each attempt from its opening, and from its first flash. Sleep and pauses do not count.

    Attributes:
        selections: the cued key, if any, and the decision, of each attempt that counts.
    """

    def __init__(self, keys: int) -> None:
        self._keys = keys
        self.selections: list[tuple[str | None, Decision]] = []
        self._seconds = self._flash_seconds = 0.0
        self._opened: float | None = None
        self._first_flash: float | None = None
        self._ended: float | None = None

    def see(self, marker: Marker) -> None:
        match read_event(marker):
            case Cue() | Select():
                self._opened = marker.time if self._ended is None else self._ended
                self._first_flash = self._ended = None
            case Asleep() | Pause():
                self._opened = self._first_flash = self._ended = None
            case Flash() if self._first_flash is None:
                self._first_flash = marker.time
            case End() if self._opened is not None and self._first_flash is not None:
                self._seconds += marker.time - self._opened
                self._flash_seconds += marker.time - self._first_flash
                self._ended = marker.time

    def result(self, text: str, path: Path, characters: int, copying: bool) -> SpellingResult:
        """`characters` are the right ones when copying, and otherwise all that the session added."""
        count = len(self.selections)
        result = SpellingResult(
            text=text, selections=count, text_file=str(path), summary="Nothing was typed."
        )
        if copying:
            result["accuracy"] = 0.0
        if not count or not self._flash_seconds:
            return result
        if copying:
            accuracy = result["accuracy"] = sum(cue == made.value for cue, made in self.selections) / count
            counts = f"{accuracy:.0%} of {count} selections right"
        else:  # each correction is taken to undo one wrong selection
            corrections = sum(made.value in CORRECTIONS for _, made in self.selections)
            accuracy = 1 - corrections / count
            counts = f"{count} selections, {corrections} of them corrections"
        bits = count * bits_per_selection(self._keys, accuracy)
        result["seconds"] = self._seconds
        result["characters_per_minute"] = speed = 60 * characters / self._seconds
        result["bits_per_minute"] = with_pauses = 60 * bits / self._seconds
        result["bits_per_minute_without_pauses"] = without = 60 * bits / self._flash_seconds
        result["summary"] = (
            f"Typed “{text.strip()[-80:]}”: {counts}; {speed:.1f} characters a minute; "
            f"{with_pauses:.0f} bits a minute with pauses, {without:.0f} without."
        )
        return result
