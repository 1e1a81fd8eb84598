"""The columns of text recordings that have no row of names, told from their first row."""

import re
from dataclasses import dataclass

from bci_rt.core.errors import BciError
from bci_rt.recordings.foreign.table import Table

_OPENBCI_COUNTS = (4, 8, 16)
_ACCELEROMETER_AXES = 3
_UNIX_TIME = 1e9
_UNICORN = [
    *(f"EEG {number}" for number in range(1, 9)),
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
]


@dataclass(frozen=True)
class Layout:
    """The `names` that a recorder would give its columns, and the `rates` at which its device can run."""

    names: list[str]
    rates: tuple[float, ...] = ()


def _openbci(channels: int) -> list[str]:
    return ["Sample Index", *(f"EXG Channel {pin}" for pin in range(channels))]


_BRAINFLOW = {
    13: ("Ganglion", Layout(_openbci(4), (200, 1600))),
    22: ("Cyton", Layout(_openbci(8), (250, 1000))),
    30: ("Cyton with Daisy", Layout(_openbci(16), (125, 250, 1000))),
    17: ("Unicorn", Layout(_UNICORN, (250,))),
    6: ("Muse", Layout(["", "TP9", "AF7", "AF8", "TP10", "Right AUX"])),
}
"""By the column of the Unix time. The marker follows it, and the columns not named are left out."""


def layout_of(table: Table) -> Layout:
    """Of a table without names: the OpenBCI GUI before version 5, BrainFlow, or the Unicorn Recorder."""
    if 0 < (count := table.stated("Number of channels") or 0) <= 64:
        return Layout(_openbci(int(count)))
    first = table.first_numbers()
    if re.search("OpenBCI|Sample ?Index", table.preamble, re.IGNORECASE):
        values = sum(abs(value) < _UNIX_TIME for value in first[1:])
        for channels in (values - _ACCELEROMETER_AXES, values):
            if channels in _OPENBCI_COUNTS:
                return Layout(_openbci(channels))
    if clock := next((i for i in range(len(first))[-2:] if first[i] > _UNIX_TIME), None):
        return _brainflow(table, clock, len(first))
    if len(first) in (len(_UNICORN), len(_UNICORN) + 1) and first[16] in (0, 1) and first[15].is_integer():
        table.notes.append("The file names no columns. They are taken as the Unicorn Recorder writes them.")
        return Layout([*_UNICORN, "Trigger"][: len(first)], (250,))
    raise BciError(
        f"{table.path} has no row of column names with 'timestamps' (as from muse-lsl) or 'Sample Index' "
        "(as from the OpenBCI GUI) in its first lines, and its columns are those of no known recorder. "
        "Add such a row, or check that it is the right file."
    )


def _brainflow(table: Table, clock: int, columns: int) -> Layout:
    if clock not in _BRAINFLOW:
        raise BciError(
            f"{table.path} seems to be BrainFlow's, but its {columns} columns fit none of "
            f"{', '.join(board for board, _ in _BRAINFLOW.values())}. Add a first row that names them: "
            "each EEG channel's site, 'timestamps' and 'Marker', and 'other' for the rest."
        )
    board, layout = _BRAINFLOW[clock]
    table.notes.append(f"The file names no columns. They are taken as BrainFlow writes them for a {board}.")
    names = [*layout.names, *[""] * (clock - len(layout.names)), "Timestamp", "Marker"]
    return Layout(names[:columns], layout.rates)
