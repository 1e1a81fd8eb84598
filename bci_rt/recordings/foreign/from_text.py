"""Text from the OpenBCI GUI, BrainFlow, the Unicorn Recorder and muse-lsl, also if saved again."""

import re
from pathlib import Path

import numpy as np

from bci_rt.acquisition.clock import Timebase, true_rate
from bci_rt.acquisition.description import describe_file, kind_of
from bci_rt.acquisition.profiles import MAX_RATE
from bci_rt.core.channels import canonical, is_site
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.foreign.common import Options, assemble, regular
from bci_rt.recordings.foreign.table import Table
from bci_rt.recordings.recording import Recording

_COUNTER = re.compile(r"sample[ _-]?index", re.IGNORECASE)
_TIME = re.compile(r"time([ _-]?stamps?)?", re.IGNORECASE)
_NUMBERED = re.compile(r"eeg (\d{1,3})", re.IGNORECASE)
_KEY = re.compile(f"{_COUNTER.pattern}|{_TIME.pattern}|{_NUMBERED.pattern}", re.IGNORECASE)
"""Finds the row of names."""
_UNICORN_COUNTER = re.compile(r"counter|cnt", re.IGNORECASE)
_UNICORN_MARKS = {"VALIDATION INDICATOR", "BATTERY LEVEL", "VALID"}
_UNICORN_RATE = 250.0
_PAUSE_SECONDS = 1.5
_UNUSED = re.compile(r"not[ _-]?used|other|formatted|^time|^$|^unnamed", re.IGNORECASE)
_EXG = re.compile(r"exg[ _]channel[ _](\d{1,3})", re.IGNORECASE)
_MUSE = {"TP9", "AF7", "AF8", "TP10"}
_USUAL_RATES = np.array([100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_UNIX_TIME = 1e9
_ACCELEROMETER_AXES = 3
_OPENBCI = ["Sample Index", *(f"EXG Channel {pin}" for pin in range(64))]
_UNICORN = [
    *(f"EEG {number}" for number in range(1, 9)),
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
]
_BRAINFLOW: dict[int, tuple[str, list[str], tuple[float, ...]]] = {
    13: ("Ganglion", _OPENBCI[:5], (200, 1600)),
    22: ("Cyton", _OPENBCI[:9], (250, 1000)),
    30: ("Cyton with Daisy", _OPENBCI[:17], (125, 250, 1000)),
    17: ("Unicorn", _UNICORN, (_UNICORN_RATE,)),
    6: ("Muse", ["", "TP9", "AF7", "AF8", "TP10", "Right AUX"], ()),
}
"""Each board's first columns and possible rates, by the column of the Unix time. The marker follows that."""


def read_table(path: Path, options: Options) -> Recording:
    table = Table(path, _KEY, options.progress)
    names, rates = (table.names, ()) if table.names else _unnamed_columns(table)
    device = _device(names, options)
    counter = _column(names, _UNICORN_COUNTER if device == "unicorn" else _COUNTER)
    clock = _column(names, _TIME)
    if counter is not None and clock in table.without_numbers():
        clock = None
    timing = [i for i in (counter, clock) if i is not None]
    used = [i for i, name in enumerate(names) if i not in timing and not _UNUSED.search(name)]
    events = [i for i in used if kind_of(names[i]) == "trigger"]
    labels, leads = _channels(table, {i: names[i] for i in used if i not in events})
    numbers, texts = table.read(names, [*timing, *labels], events)
    if not len(numbers):
        raise BciError(f"{path} has column names but holds no samples. Give another recording.")

    data = numbers[:, len(timing) :]
    if counter is None and clock is not None:
        rate, samples = _by_stamps(table, _in_seconds(numbers[:, 0]), data)
    else:
        stamps = None if clock is None else _in_seconds(numbers[:, len(timing) - 1])
        rate = _rate(table, (_UNICORN_RATE,) if device == "unicorn" else rates, stamps)
        samples = regular(data, rate) if counter is None else _by_counter(numbers[:, 0], data, rate)
        if stamps is not None:  # a counter need not show that the stream was stopped for a while
            samples.bad[1:] |= np.diff(stamps) > _PAUSE_SECONDS
    sources = {names[i]: _markers(cells, samples.times) for i, cells in zip(events, texts, strict=True)}
    types = ["misc" if device and leads and i not in leads else "" for i in labels]
    description = describe_file(rate, list(labels.values()), types)
    profile = options.profile(description, device)
    return assemble(path, description, profile, samples, sources, table.notes, options.progress)


def _unnamed_columns(table: Table) -> tuple[list[str], tuple[float, ...]]:
    """The names and possible rates of a table without names, told from its first row.

    The OpenBCI GUI before version 5, BrainFlow and the Unicorn Recorder write such tables.
    """
    if 0 < (count := table.stated("Number of channels") or 0) < len(_OPENBCI):
        return _OPENBCI[: 1 + int(count)], ()
    first = table.first_numbers()
    if re.search("OpenBCI|Sample ?Index", table.preamble, re.IGNORECASE):
        values = sum(abs(value) < _UNIX_TIME for value in first[1:])
        for channels in (values - _ACCELEROMETER_AXES, values):
            if channels in (4, 8, 16):
                return _OPENBCI[: 1 + channels], ()
    if clock := next((i for i in range(len(first))[-2:] if first[i] > _UNIX_TIME), None):
        if clock not in _BRAINFLOW:
            raise BciError(
                f"{table.path} seems to be BrainFlow's, but its {len(first)} columns fit none of "
                f"{', '.join(board for board, _, _ in _BRAINFLOW.values())}. Add a first row that names "
                "them: each EEG channel's site, 'timestamps' and 'Marker', and 'other' for the rest."
            )
        board, names, rates = _BRAINFLOW[clock]
        table.notes.append(
            f"The file names no columns. They are taken as BrainFlow writes them for a {board}."
        )
        return [*names, *[""] * (clock - len(names)), "Timestamp", "Marker"][: len(first)], rates
    if len(first) in (len(_UNICORN), len(_UNICORN) + 1) and first[16] in (0, 1) and first[15].is_integer():
        table.notes.append("The file names no columns. They are taken as the Unicorn Recorder writes them.")
        return [*_UNICORN, "Trigger"][: len(first)], (_UNICORN_RATE,)
    raise BciError(
        f"{table.path} has no row of column names with 'timestamps' (as from muse-lsl) or 'Sample Index' "
        "(as from the OpenBCI GUI) in its first lines, and its columns are those of no known recorder. "
        "Add such a row, or check that it is the right file."
    )


def _column(names: list[str], pattern: re.Pattern[str]) -> int | None:
    return next((i for i, name in enumerate(names) if pattern.fullmatch(name)), None)


def _device(names: list[str], options: Options) -> str | None:
    """The name of the profile that the columns suggest."""
    upper = {name.upper() for name in names}
    if _column(names, _COUNTER) is not None:
        return "openbci"
    if upper >= _MUSE:
        return "muse"
    told = options.hardware is not None and options.hardware.name == "unicorn"
    return "unicorn" if "EEG 8" in upper and (told or upper & _UNICORN_MARKS) else None


def _channels(table: Table, names: dict[int, str]) -> tuple[dict[int, str], set[int]]:
    """The labels of the columns to read, numbered leads first and in order; and which are surely EEG."""
    pins = sorted((int(match[1]), i) for i, name in names.items() if (match := _EXG.fullmatch(name)))
    # The GUI counts from 0 in its files, while its screen and the board's pins count from 1.
    labels = {i: f"Ch{number + 1}" for number, i in pins}
    numbered = sorted((int(match[1]), i) for i, name in names.items() if (match := _NUMBERED.fullmatch(name)))
    labels |= {i: names[i] for _, i in numbered}
    leads = {i for i, name in names.items() if i in labels or is_site(canonical(name))}
    remarks = table.without_numbers() - leads
    table.notes += [
        f"The column '{names[i]}' has no numbers, and is left out." for i in names if i in remarks
    ]
    return labels | {i: name for i, name in names.items() if i not in labels and i not in remarks}, leads


def _rate(table: Table, possible: tuple[float, ...], stamps: np.ndarray | None) -> float:
    """The rate that the file states, or the device's. If that has several, `stamps` decide between them."""
    if (rate := table.stated("Sample Rate")) is not None:
        return rate
    if not possible:
        raise BciError(
            f"{table.path} does not state its rate. Add a first line such as '%Sample Rate = 250 Hz'."
        )
    if stamps is None:
        return float(possible[0])
    measured = true_rate(stamps, possible[0])
    return float(min(possible, key=lambda rate: abs(np.log(rate / measured))))


def _by_counter(counter: np.ndarray, data: np.ndarray, rate: float) -> Chunk:
    """These recorders stamp samples on arrival, if at all. A counter, which may wrap, shows each lost one."""
    samples = regular(data, rate)
    steps = np.diff(np.clip(np.nan_to_num(counter), 0, 1e12))
    if (steps > 0).any():
        typical = max(1.0, np.median(steps[steps > 0]))  # 2 with a Daisy
        wrap = np.nanmax(np.clip(counter, 0, 1e12)) + typical
        periods = np.maximum(1, np.round(np.where(steps < 0, steps + wrap, steps) / typical))
        samples.times[1:], samples.bad[1:] = np.cumsum(periods) / max(rate, 1.0), periods > 1
    return samples


def _in_seconds(stamps: np.ndarray) -> np.ndarray:
    """Absurd stamps become NaN, and a date in milliseconds is converted."""
    stamps = np.where(np.abs(stamps) < 1e15, stamps, np.nan)
    return np.where(stamps > 1e11, stamps / 1000, stamps)


def _by_stamps(table: Table, stamps: np.ndarray, data: np.ndarray) -> tuple[float, Chunk]:
    """The rate that the stamps show, and the samples with their times."""
    known = stamps[np.isfinite(stamps)]
    steps = np.diff(known)
    if coarse := (known == np.round(known)).all():  # as Excel saves them: count over the whole seconds
        ticks = np.flatnonzero(steps)
        steps = steps[ticks[0] : ticks[-1]] if len(ticks) else steps
    steps = steps[np.abs(steps) <= (1 if coarse else 0.75)]
    if len(steps) < 2 or not 2 <= (rate := len(steps) / max(steps.sum(), 1e-9)) <= MAX_RATE:
        raise BciError(
            f"{table.path}: its timestamps show no rate between 2 and {MAX_RATE:,} Hz. "
            "They must be in seconds, with their decimals, in three rows or more."
        )
    if not coarse and np.mean(steady := np.abs(steps * rate - 1) < 0.6) > 0.9:
        rate = 1 / steps[steady].mean()  # lost packets do not count
    nearest = _USUAL_RATES[np.argmin(np.abs(_USUAL_RATES - rate))]
    rate = float(nearest if abs(nearest / rate - 1) < 0.01 else round(rate, 2))
    if coarse:
        table.notes.append(f"The timestamps have lost their decimals; a steady {rate:g} Hz is assumed.")
        return rate, regular(data, rate)
    stamps = stamps - known[0]
    timebase = Timebase(true_rate(stamps, rate), 0.0)
    samples = Chunk(data, *timebase(stamps, None))
    table.notes += timebase.clock.notes
    return rate, samples


def _markers(cells: dict[int, str], times: np.ndarray) -> list[Marker]:
    """A marker for each code in a column. One that is held over several rows counts once."""
    labels = {row: re.sub(r"^\[?(-?\d+)([.,]0*)?\]?$", r"\1", cell) for row, cell in cells.items()}
    return [
        Marker(float(times[row]), label)
        for row, label in labels.items()
        if label != "0" and labels.get(row - 1) != label
    ]
