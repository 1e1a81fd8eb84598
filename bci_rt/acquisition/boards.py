"""The boards that BrainFlow reads, and how a user names one. BrainFlow itself is not imported here."""

import re
from dataclasses import dataclass
from typing import Literal

from bci_rt.core.channels import canonical
from bci_rt.core.errors import BciError

PLAYBACK = "playback"
SYNTHETIC = "synthetic"
UNUSED = "-"
"""In place of a site: the channel has no electrode, and is not served."""


@dataclass(frozen=True)
class Board:
    """`link` says what finds the board: it needs its serial `port`, or it may be given an `address`."""

    name: str
    title: str
    channels: int
    link: Literal["port", "address", "none"]
    sites: str = ""
    """Those of the vendor's usual cap, if there is one, with blanks between them."""


_ULTRACORTEX = "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
_UNICORN = "Fz C3 Cz C4 Pz PO7 Oz PO8"
_MUSE = "TP9 AF7 AF8 TP10"

BOARDS = (
    Board("cyton", "OpenBCI Cyton", 8, "port", _ULTRACORTEX),
    Board("cyton-daisy", "OpenBCI Cyton with Daisy", 16, "port", f"{_ULTRACORTEX} F7 F8 F3 F4 T7 T8 P3 P4"),
    Board("ganglion", "OpenBCI Ganglion, with its dongle", 4, "port"),
    Board("ganglion-native", "OpenBCI Ganglion, by Bluetooth", 4, "address"),
    Board("unicorn", "g.tec Unicorn", 8, "address", _UNICORN),
    Board("muse-2", "Muse 2", 4, "address", _MUSE),
    Board("muse-s", "Muse S", 4, "address", _MUSE),
    Board("muse-s-athena", "Muse S Athena", 4, "address", _MUSE),
    Board("muse-2016", "Muse 2016", 4, "address", _MUSE),
    Board("crown", "Neurosity Crown", 8, "address", "CP3 C3 F5 PO3 PO4 F6 C4 CP4"),
    Board("brainbit", "BrainBit", 4, "address", "T7 T8 O1 O2"),
    Board("explore-8-chan", "Mentalab Explore", 8, "address"),
    Board("neuropawn-knight", "NeuroPawn Knight", 8, "port"),
    Board("freeeeg32", "FreeEEG32", 32, "port"),
    Board(SYNTHETIC, "BrainFlow's test signal", 16, "none", f"{_UNICORN} F5 F7 F3 F1 F2 F4 F6 F8"),
)
"""The usual ones. Any other is named as in BrainFlow's `BoardIds`."""


def board_name(text: str) -> str:
    """Our spelling of a board: `CYTON_DAISY_BOARD` and `Cyton Daisy` give `cyton-daisy`."""
    name = "-".join(word for word in re.split(r"[\s_-]+", text.strip().lower()) if word != "board")
    return PLAYBACK if name == "playback-file" else name


@dataclass(frozen=True)
class BoardSource:
    """A board as the user gives it.

    Attributes:
        port: a serial port, such as `COM3` or `/dev/ttyUSB0`.
        address: a Bluetooth address, a serial number, or an IPv4 address with an optional `:PORT`.
        sites: one for each EEG channel, with commas or blanks between them; by default the vendor's cap.
        file, like: for the board `playback`, a file that BrainFlow wrote and the board that it came from.
        name: of the stream, if not `brainflow-BOARD`.
    """

    board: str
    port: str | None = None
    address: str | None = None
    sites: str | None = None
    file: str | None = None
    like: str | None = None
    name: str | None = None

    @property
    def stream(self) -> str:
        return self.name or f"brainflow-{board_name(self.board)}"

    def labels(self, usual: list[str]) -> list[str]:
        """One for each channel: the given sites, or else the `usual` ones."""
        labels = [canonical(site) for site in re.findall(r"[^\s,;]+", self.sites or "") or usual]
        if len(labels) != len(usual):
            raise BciError(
                f"The board has {len(usual)} EEG channels, and {len(labels)} sites are given. Give one site "
                f"for each, in order, and {UNUSED} for a channel without an electrode."
            )
        used = [label for label in labels if label != UNUSED]
        if not used:
            raise BciError("Every channel is marked as unused. Give at least one site.")
        if twice := [label for label in used if used.count(label) > 1]:
            raise BciError(f"The site {twice[0]} is given twice. Give each channel a site of its own.")
        return labels


def serial_ports() -> list[str]:
    """Those of this computer that belong to a USB device, as a dongle's does."""
    from serial.tools.list_ports import comports

    return sorted(port.device for port in comports() if port.vid is not None)
