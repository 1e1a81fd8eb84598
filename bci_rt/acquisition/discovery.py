"""Finding the one EEG stream that is meant."""

import time
from dataclasses import dataclass
from pathlib import Path

from bci_rt.acquisition import lsl
from bci_rt.acquisition.description import Description, describe
from bci_rt.acquisition.network import lab_file
from bci_rt.acquisition.profiles import is_eeg, load_profile
from bci_rt.core.errors import BciError


@dataclass(frozen=True)
class Found:
    listing: lsl.Listing
    description: Description
    eeg: bool

    @property
    def id(self) -> str:
        """Tells apart streams of one name. It changes when the stream restarts."""
        return self.listing.uid[:8]

    def __str__(self) -> str:
        d = self.description
        return f"{d.name} ({d.type}, {d.count} channels, {d.rate:g} Hz, on {d.hostname}, id {self.id})"


def find_streams(workspace: Path) -> list[Found]:
    found = []
    for listing in lsl.search():
        try:
            description = describe(lsl.header(listing))
        except BciError:  # somebody else's broken stream must not hide ours
            continue
        found.append(Found(listing, description, is_eeg(description, workspace)))
    return found


def choose_stream(
    name: str | None, hardware: str | None, workspace: Path, seconds: float, markers: bool = False
) -> tuple[Found, list[Found]]:
    """The only stream that fits, and all the others. `name` may also be an id or a source ID."""
    profile = load_profile(hardware, workspace) if hardware else None
    deadline = time.monotonic() + seconds
    while True:
        streams = find_streams(workspace)
        named = [s for s in streams if name in (s.description.name, s.description.source_id, s.id)]
        fitting = [s for s in (named if name else streams) if s.eeg != markers] or named
        fitting = [s for s in fitting if s.description.rate or markers] or fitting
        if profile and len(fitting) > 1:
            fitting = [
                s for s in fitting if any(match.fits(s.description) for match in profile.match)
            ] or fitting
        if len(fitting) == 1:
            return fitting[0], [stream for stream in streams if stream is not fitting[0]]
        if fitting:
            listed = "".join(f"\n  {stream}" for stream in fitting)
            raise BciError(
                f"Several streams fit:{listed}\n",
                "Choose one with --stream NAME, or by its id if the names are equal.",
            )
        if time.monotonic() > deadline:
            break
    missing = f"There is no stream named '{name}'." if name else "No EEG stream was found."
    seen = f" Other streams: {'; '.join(map(str, streams))}." if streams else ""
    start = "Start the program that sends the markers."
    if not markers:
        start = profile.start if profile else "Start the amplifier's LSL connector, or the simulator."
    settings = f" LSL's settings come from {path}." if (path := lab_file()) else ""
    raise BciError(
        f"{missing}{seen} {start}{settings}", "If it runs on another computer, add --peer HOST or --lan."
    )
