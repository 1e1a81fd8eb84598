"""The text files of the OpenBCI GUI and of muse-lsl, also after a spreadsheet has saved them again."""

import re
from pathlib import Path

import numpy as np

from bci_rt.acquisition.clock import ClockModel, true_rate
from bci_rt.acquisition.description import describe_file, kind_of
from bci_rt.acquisition.profiles import MAX_RATE
from bci_rt.core.channels import canonical, is_site
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.foreign import Options, assemble, regular
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.table import Table

_COUNTER = re.compile(r"sample[ _-]?index", re.IGNORECASE)
_TIME = re.compile(r"time([ _-]?stamps?)?", re.IGNORECASE)
_UNUSED = re.compile(r"not[ _-]?used|other|formatted|^time|^$|^unnamed", re.IGNORECASE)
_EXG = re.compile(r"exg[ _]channel[ _](\d{1,3})", re.IGNORECASE)
_MUSE = {"TP9", "AF7", "AF8", "TP10"}
_USUAL_RATES = np.array([100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])


def read_table(path: Path, options: Options) -> Recording:
    table = Table(path, re.compile(f"{_COUNTER.pattern}|{_TIME.pattern}", re.IGNORECASE))
    names = table.names or _old_openbci_names(table)
    counter = next((i for i, name in enumerate(names) if _COUNTER.fullmatch(name)), None)
    clock = counter if counter is not None else next(i for i, n in enumerate(names) if _TIME.fullmatch(n))
    used = [i for i, name in enumerate(names) if i != clock and not _UNUSED.search(name)]
    events = [i for i in used if kind_of(names[i]) == "trigger"]
    labels, leads = _channels(table, {i: names[i] for i in used if i not in events})
    numbers, texts = table.read(names, [clock, *labels], events)
    if not len(numbers):
        raise BciError(f"{path} has column names but holds no samples. Give another recording.")

    rate, samples = (_by_stamps if counter is None else _by_counter)(table, numbers[:, 0], numbers[:, 1:])
    markers = [marker for column in texts for marker in _markers(column, samples.times)]
    muse = {name.upper() for name in labels.values()} >= _MUSE
    types = ["misc" if (muse or counter is not None) and leads and i not in leads else "" for i in labels]
    description = describe_file(rate, list(labels.values()), types)
    profile = options.profile(description, "openbci" if counter is not None else "muse" if muse else None)
    return assemble(path, description, profile, samples, markers, table.notes)


def _channels(table: Table, names: dict[int, str]) -> tuple[dict[int, str], set[int]]:
    """The labels of the columns to read, OpenBCI's first and in the order of its pins; and the sure leads."""
    pins = sorted((int(match[1]), i) for i, name in names.items() if (match := _EXG.fullmatch(name)))
    # The GUI counts from 0 in its files, while its screen and the board's pins count from 1.
    labels = {i: f"Ch{number + 1}" for number, i in pins}
    leads = {i for i, name in names.items() if i in labels or is_site(canonical(name))}
    remarks = table.without_numbers() - leads
    table.notes += [
        f"The column '{names[i]}' has no numbers, and is left out." for i in names if i in remarks
    ]
    return labels | {i: name for i, name in names.items() if i not in labels and i not in remarks}, leads


def _stated(table: Table, what: str) -> float | None:
    match = re.search(rf"{what} *= *(\d{{1,9}}(\.\d{{1,9}})?)", table.preamble, re.IGNORECASE)
    return float(match[1]) if match else None


def _old_openbci_names(table: Table) -> list[str]:
    """Before version 5, the GUI wrote no row of names."""
    count = _stated(table, "Number of channels")
    if not count or count > 64:
        raise BciError(
            f"{table.path} has no row of column names with 'timestamps' (as from muse-lsl) or 'Sample Index' "
            "(as from the OpenBCI GUI) in its first lines. Is it the right file?"
        )
    return ["Sample Index", *(f"EXG Channel {i}" for i in range(int(count)))]


def _by_counter(table: Table, counter: np.ndarray, data: np.ndarray) -> tuple[float, Chunk]:
    """OpenBCI's stamps are those of arrival; its counter, which wraps, shows each lost sample."""
    rate = _stated(table, "Sample Rate")
    if rate is None:
        raise BciError(
            f"{table.path} does not state its rate. Add a first line such as '%Sample Rate = 250 Hz'."
        )
    samples = regular(data, rate)
    steps = np.diff(np.clip(np.nan_to_num(counter), 0, 1e12))
    if (steps > 0).any():
        usual = max(1.0, np.median(steps[steps > 0]))  # 2 with a Daisy
        wrap = np.nanmax(np.clip(counter, 0, 1e12)) + usual
        periods = np.maximum(1, np.round(np.where(steps < 0, steps + wrap, steps) / usual))
        samples.times[1:], samples.bad[1:] = np.cumsum(periods) / max(rate, 1.0), periods > 1
    return rate, samples


def _by_stamps(table: Table, stamps: np.ndarray, data: np.ndarray) -> tuple[float, Chunk]:
    stamps = np.where(np.abs(stamps) < 1e15, stamps, np.nan)
    stamps = np.where(stamps > 1e11, stamps / 1000, stamps)  # a date in milliseconds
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
    return rate, Chunk(data, *ClockModel(true_rate(stamps, rate))(stamps))


def _markers(cells: dict[int, str], times: np.ndarray) -> list[Marker]:
    """Of a code held over several rows, the first counts."""
    labels = {row: re.sub(r"^\[?(-?\d+)([.,]0*)?\]?$", r"\1", cell) for row, cell in cells.items()}
    return [
        Marker(float(times[row]), label)
        for row, label in labels.items()
        if label != "0" and labels.get(row - 1) != label
    ]
