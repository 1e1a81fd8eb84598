"""What a stream says about itself, and what its labels and units are likely to mean."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from bci_rt.core.channels import canonical, is_site
from bci_rt.core.errors import BciError

SIMULATED = "bci_rt_simulated"
"""The tag by which our simulator owns up, whichever connector it imitates."""
MAX_XML = 8_000_000
MAX_TEXT = 256
"""Longer names and labels are cut."""
MAX_COLUMNS = 100_000
"""Of any stream; EEG has a lower limit."""

UNITS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}
"""Microvolts in each."""
PLAUSIBLE = (0.15, 1500.0)
"""µV RMS from 2 to 35 Hz. EEG has 2 to 100, so a unit that is wrong by 1,000 falls outside."""
_LARGEST_OFFSET = 5e6
"""µV. No amplifier takes in more."""

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|<\\?xml[^<>]{0,200}>")
_BARE_AMPERSAND = re.compile(r"&(?!(amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});)")
_PIN = re.compile(r"(?:\d-)?([A-H])(\d{1,3})")
_BOOKKEEPING = re.compile(
    r"(^|[\s._-])(cq|eq|hsi|imp)($|[\s._-])|rawcq|quality|^(pow|pm|mot|mc|fe)\.|^marker[\s._-]?(index|type|count)"
    r"|^(delta|theta|alpha|beta|gamma)[\s._-]|^(cms|drl|gnd|ground|index|package|frame|sequence|sync|rssi)(?![a-z])"
)
"""Contact quality, band power, counters and the like, even if the label names a site or a marker."""
_KINDS = {
    "eog": r"eog",
    "trigger": r"trigger|marker|^(trig|trg|status|sti|stim|events?)(?![a-z])",
    "other": r"aux|counter|battery|validation|time|interpolat|ecg|ekg|emg|ppg|gsr|resp|photo|diode|impedance"
    r"|^(acc|gyr|mag|quat|other|temp|misc|analog|digital|sample|packet|erg\d|plet|pulse|spo2|eda|audio|light|bio$)",
}


@dataclass(frozen=True)
class Description:
    """A stream's header. `labels`, `types`, `units` and `factors` have one item a column, empty if not given.

    Attributes:
        rate: nominal; 0 for an irregular stream.
        format: LSL's name for it: `float32`, `double64`, `int16`, `string`...
        factors: what an integer column must be multiplied by to be in its unit; 1 if not given.
    """

    name: str
    type: str
    source_id: str
    hostname: str
    rate: float
    format: str
    count: int
    labels: tuple[str, ...]
    types: tuple[str, ...]
    units: tuple[str, ...]
    factors: tuple[float, ...]
    manufacturer: str = ""


def describe(xml: str) -> Description:
    """Read the XML of an LSL stream or of an XDF stream header. What is missing or absurd is left empty."""
    root = _parse(xml)
    count = int(_positive(_text(root, "channel_count")))
    if count > MAX_COLUMNS:
        raise BciError(f"A stream claims more than the limit of {MAX_COLUMNS:,} channels. Check its source.")
    channels = root.findall("desc/channels/*") or root.findall("desc/channel")

    def each(*tags: str) -> tuple[str, ...]:
        given = tuple(_text(channel, *tags) for channel in channels[:count])
        return given + ("",) * (count - len(given))

    return Description(
        name=_text(root, "name"),
        type=_text(root, "type"),
        source_id=_text(root, "source_id"),
        hostname=_text(root, "hostname"),
        rate=_positive(_text(root, "nominal_srate")),
        format=_text(root, "channel_format").lower(),
        count=count,
        labels=each("label", "name", "."),
        types=each("type"),
        units=each("unit", "units"),
        factors=tuple((text and _positive(text)) or 1.0 for text in each("scaling_factor")),
        manufacturer=_text(root, "desc/acquisition/manufacturer", "desc/manufacturer"),
    )


def describe_file(
    rate: float, labels: Sequence[str], types: Sequence[str] | None = None, unit: str = "uV"
) -> Description:
    """The columns of a file as if they were a stream's, so that both are interpreted alike."""
    count = len(labels)
    names = tuple(label[:MAX_TEXT] for label in labels)
    kinds = tuple(types or ("",) * count)
    return Description(
        "", "EEG", "", "", rate, "float32", count, names, kinds, (unit,) * count, (1.0,) * count
    )


def _parse(xml: str) -> ElementTree.Element:
    if len(xml) > MAX_XML:
        raise BciError(f"A stream's description is over the limit of {MAX_XML:,} bytes. Check its source.")
    xml = _BARE_AMPERSAND.sub("&amp;", _NOT_XML.sub("", xml)).strip()
    if "<!DOCTYPE" in xml:
        raise BciError(
            "A stream's description declares a document type, as LSL never does. Check its source."
        )
    # Connectors put anything into <desc>, tags with blanks too; the rest is still worth having.
    for attempt in (xml, xml.partition("<desc>")[0] + "</info>"):
        try:
            return ElementTree.fromstring(attempt)
        except ElementTree.ParseError:
            continue
    raise BciError("A stream's description is not valid XML. Check the program that made it.")


def _text(element: ElementTree.Element, *paths: str) -> str:
    return next((text[:MAX_TEXT] for path in paths if (text := (element.findtext(path) or "").strip())), "")


def _positive(text: str) -> float:
    try:
        number = float(text.replace(",", "."))  # some connectors follow the computer's locale
    except ValueError:
        return 0.0
    return number if math.isfinite(number) and number > 0 else 0.0


def kind_of(label: str, declared: str = "") -> str:
    """`eeg`, `eog`, `trigger` or `other`. The label goes first: connectors type counters as EEG."""
    if _BOOKKEEPING.search(label.strip().casefold()):
        return "other"
    for text in (label, declared):
        for kind, pattern in _KINDS.items():
            if re.search(pattern, text.strip().casefold()):
                return kind
    return "eeg"


def hide_pins(labels: Sequence[str]) -> list[str]:
    """Rename sockets numbered in banks (A1..., C1...) where they would pass for sites: C3 becomes pin-C3."""
    names = [canonical(label) for label in labels]
    pins = [_PIN.fullmatch(name) for name in names]
    sure = [pin for pin in pins if pin and not is_site(pin[0]) and pin[0] not in ("A1", "A2")]
    banks = {pin[1] for pin in sure}
    if len(sure) >= 4 and not any(is_site(name) and not pin for name, pin in zip(names, pins, strict=True)):
        banks = {"C", "F"}
    return [
        f"pin-{name}" if pin and pin[1] in banks & {"C", "F"} else name
        for name, pin in zip(names, pins, strict=True)
    ]


def unit_of(text: str) -> str | None:
    """The key of UNITS that `microvolts`, `µV`, `Volt` and the like stand for."""
    match = re.fullmatch(r"(|m|milli|u|μ|micro|n|nano)[ -]?v(olts?)?", text.strip().casefold())
    if not match:
        return None
    return {"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV"}.get(match[1], "uV")


def check_unit(
    sample: np.ndarray, rate: float, eeg: np.ndarray, scale: np.ndarray, rail: float | None
) -> tuple[float, str]:
    """The power of 1,000 by which `scale` is wrong for the columns `eeg`, and what to tell the user.

    Leads in the air are as large as EEG in nanovolts. Shrinking them would pass noise off as good EEG,
    so what hums like them, or lies within the amplifier's known range, is reported and left alone.
    """
    sizes = amplitudes(sample, rate)[eeg] * scale[eeg]
    if not (live := sizes > 0).any():
        return 1.0, ""
    low, middle, high = np.percentile(sizes[live], (25, 50, 75))
    if high >= PLAUSIBLE[0] and low <= PLAUSIBLE[1]:
        return 1.0, ""
    steps = round(math.log(15 / middle, 1000))
    hum = np.median((amplitudes(sample, rate, (48, 62))[eeg] * scale[eeg])[live])
    loose = steps == -1 and (hum > 5 * middle or middle < (rail or 0))
    with np.errstate(all="ignore"):
        offset = np.median(np.abs(np.nan_to_num(sample[len(sample) // 2, eeg] * scale[eeg])))
    seen = f"the EEG would measure {middle:.3g} µV"
    if loose or abs(steps) > 3 or offset > _LARGEST_OFFSET / 1000.0**steps:
        return 1.0, f"{seen}. Check that the electrodes are on, and 'unit' in the hardware profile."
    return 1000.0**steps, f"{seen}, so the unit is wrong: the values are multiplied by {1000.0**steps:g}."


def amplitudes(sample: np.ndarray, rate: float, hertz: tuple[float, float] = (2, 35)) -> np.ndarray:
    """Each column's RMS within a band in its median second, or 0: deaf to drift and spikes."""
    size = min(len(sample), max(16, round(rate)))
    if size < 16:
        return np.zeros(sample.shape[1])
    starts = np.linspace(0, len(sample) - size, min(30, len(sample) // size)).astype(int)
    window = np.hanning(size)[:, None]
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    band = (frequencies >= hertz[0]) & (frequencies <= hertz[1])
    powers = []
    with np.errstate(all="ignore"):
        for start in starts:
            piece = sample[start : start + size].astype(float)
            piece -= np.linspace(piece[0], piece[-1], size)
            spectrum = np.fft.rfft((piece - piece.mean(axis=0)) * window, axis=0)[band]
            powers.append(2 * (np.abs(spectrum) ** 2).sum(axis=0) / (size * (window**2).sum()))
    live = [column[(column > 0) & (column < 1e100)] for column in np.transpose(powers)]
    return np.sqrt([np.median(column) if len(column) else 0.0 for column in live])
