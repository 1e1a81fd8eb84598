"""The counts and times of an online session, and the rates that follow from them."""

from pathlib import Path

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue, End, Flash, Pause, Select
from bci_rt.speller.analysis.metrics import bits_per_selection
from bci_rt.speller.layout import BACKSPACE, DELETE_WORD
from bci_rt.speller.markers import Asleep, read_event
from bci_rt.speller.results import SpellingResult


class Tally:
    """Times each attempt from its opening, and from its first flash. Sleep and pauses do not count.

    Attributes:
        selections: the cued key, if any, and the decision, of each key typed and each cue given up.
        undecided: how many attempts chose no key.
    """

    def __init__(self, keys: int) -> None:
        self._keys = keys
        self.selections: list[tuple[str | None, Decision]] = []
        self.undecided = 0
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
        keys = [(cue, made.value) for cue, made in self.selections if made.value]
        undecided = f"{self.undecided} {'attempt' if self.undecided == 1 else 'attempts'} chose no key"
        result = SpellingResult(
            text=text,
            text_file=str(path),
            selections=len(self.selections),
            undecided=self.undecided,
            summary=f"Nothing was typed: {undecided}." if self.undecided else "Nothing was typed.",
        )
        if copying:
            result["accuracy"] = 0.0
        if not keys or not self._flash_seconds:
            return result
        if copying:
            right, attempts = sum(cue == key for cue, key in keys), len(keys) + self.undecided
            result["accuracy"] = right / attempts
            counts = f"{right / attempts:.0%} of {attempts} selections right"
        else:  # each correction is taken to undo one wrong key
            right = sum(key not in (BACKSPACE, DELETE_WORD) for _, key in keys)
            counts = f"{len(keys)} selections, {len(keys) - right} of them corrections"
        if self.undecided:
            counts += f"; {undecided}"
        bits = len(keys) * bits_per_selection(self._keys, right / len(keys))
        result["seconds"] = self._seconds
        result["characters_per_minute"] = speed = 60 * characters / self._seconds
        result["bits_per_minute"] = with_pauses = 60 * bits / self._seconds
        result["bits_per_minute_without_pauses"] = without = 60 * bits / self._flash_seconds
        result["summary"] = (
            f"Typed “{text.strip()[-80:]}”: {counts}; {speed:.1f} characters a minute; "
            f"{with_pauses:.0f} bits a minute with pauses, {without:.0f} without."
        )
        return result
