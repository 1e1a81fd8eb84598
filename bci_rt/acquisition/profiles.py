"""Hardware profiles: what an amplifier's stream leaves unsaid, or says wrongly."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import yaml
from pydantic import Field, field_validator

from bci_rt.acquisition.description import (
    UNITS,
    Description,
    check_unit,
    hide_pins,
    kind_of,
    unit_of,
)
from bci_rt.core.channels import Signal, canonical, find, is_site, without_common_reference
from bci_rt.core.errors import BciError
from bci_rt.core.paths import bundled
from bci_rt.core.text import read_text, write_whole
from bci_rt.core.yamlfile import MAX_BYTES, Checked, check, find_yaml, parse_mapping, yaml_names

VERSION = 1
MAX_CHANNELS = 2048
MAX_RATE = 100_000
_SLOWEST_EEG = 50
_DERIVED = re.compile(r"band.?power|fft|psd|spectr|impedance|quality", re.IGNORECASE)

Label = Annotated[str, Field(min_length=1, max_length=100)]


class Match(Checked):
    """A stream matches if all that is given here holds. Text may use * and ?, and case is ignored."""

    name: str = "*"
    type: str = "*"
    source_id: str = "*"
    manufacturer: str = "*"
    unit: str = "*"
    channels: int | None = None
    rate: float | None = None
    labels: tuple[Label, ...] = ()

    def fits(self, stream: Description) -> bool:
        texts = ("name", "type", "source_id", "manufacturer")
        return (
            all(_like(getattr(stream, key), [getattr(self, key)]) for key in texts)
            and _like(next(iter(stream.units), ""), [self.unit])
            and self.channels in (None, stream.count)
            and self.rate in (None, stream.rate)
            and all(any(_like(label, [wanted]) for label in stream.labels) for wanted in self.labels)
        )


class Profile(Checked):
    """One amplifier as one lab uses it; docs/amplifiers.md explains each key. `name` is that of the file."""

    version: int = Field(VERSION, ge=1)
    name: str
    title: str = ""
    manufacturer: str = ""
    start: str = ""
    match: tuple[Match, ...] = ()
    channel_counts: tuple[int, ...] = ()
    labels: tuple[Label, ...] = ()
    rename: dict[Label, Label] = Field(default_factory=dict)
    default_labels: tuple[tuple[Label, ...], ...] = ()
    trailing: tuple[Label, ...] = ()
    not_eeg: tuple[Label, ...] = ()
    eog: tuple[Label, ...] = ()
    triggers: tuple[Label, ...] = ()
    unit: Literal["V", "mV", "uV", "nV"] | None = None
    gain: float = Field(1.0, ge=1e-9, le=1e9)
    rail: float | None = Field(None, gt=0)
    reference: Label = "none"
    mains: float = 50.0
    latency: float = Field(0.0, ge=-1, le=1)
    display_delay: float | None = Field(None, ge=-1, le=1)

    @field_validator("unit", mode="before")
    @classmethod
    def _any_spelling(cls, unit: Any) -> Any:
        return unit_of(unit) or unit if isinstance(unit, str) else unit

    @field_validator("mains")
    @classmethod
    def _a_real_grid(cls, mains: float) -> float:
        if mains not in (50, 60):
            raise ValueError("It must be 50 or 60")
        return mains

    @field_validator("labels")
    @classmethod
    def _each_site_once(cls, labels: tuple[str, ...]) -> tuple[str, ...]:
        sites = [name for name in map(canonical, labels) if is_site(name)]
        if len(set(sites)) < len(sites):
            raise ValueError(f"It names {max(set(sites), key=sites.count)} twice")
        return labels


@dataclass(frozen=True)
class Reading:
    """A stream seen through a profile. `scale` takes each column to µV, and is 1 for what is no voltage."""

    signal: Signal
    scale: np.ndarray
    notes: list[str]


def _folders(workspace: Path) -> list[Path]:
    return [workspace / "hardware", bundled("hardware")]


def profile_names(workspace: Path) -> list[str]:
    return sorted(yaml_names(_folders(workspace)))


def load_profile(name_or_path: str | Path, workspace: Path) -> Profile:
    """The lab's profile of this name, else the bundled one; or the file at this path."""
    return _load(find_yaml(str(name_or_path), _folders(workspace), "hardware profile"))


def _load(path: Path) -> Profile:
    return _from_text(read_text(path, MAX_BYTES), path)


@lru_cache(maxsize=64)
def _from_text(text: str, path: Path) -> Profile:
    values = parse_mapping(text, str(path))
    if re.fullmatch(r"\d{1,9}", version := str(values.get("version"))) and int(version) > VERSION:
        raise BciError(f"{path} is a profile of version {version}, from a newer bci-rt. Upgrade bci-rt.")
    return check(Profile, values | {"name": path.stem}, str(path))


def _matching(description: Description, workspace: Path) -> list[Profile]:
    """The lab's own profiles that fit; failing that, the bundled one that fits in most respects."""
    own, fitting = [], []
    for path in yaml_names(_folders(workspace)).values():
        profile = _load(path)
        if fits := [len(match.model_fields_set) for match in profile.match if match.fits(description)]:
            fitting.append((max(fits), profile))
            if not (bundled("hardware") / path.name).exists():
                own.append(profile)
    return own or [profile for _, profile in sorted(fitting, key=lambda pair: -pair[0])[:1]]


def recognise(description: Description, workspace: Path) -> Profile:
    """The profile whose `match` fits the stream, or `generic`."""
    found = _matching(description, workspace)
    if len(found) > 1:
        names = ", ".join(sorted(profile.name for profile in found))
        raise BciError(f"The profiles {names} all match '{description.name}'.", "Choose one with --hardware.")
    return found[0] if found else load_profile("generic", workspace)


def is_eeg(description: Description, workspace: Path) -> bool:
    """Whether a stream may be raw EEG, as opposed to markers, band power, motion or the like."""
    if description.format == "string" or 0 < description.rate < _SLOWEST_EEG or not description.count:
        return False
    if _DERIVED.search(f"{description.name} {description.type}"):
        return False
    for profile in _matching(description, workspace):
        if profile.channel_counts and description.count not in profile.channel_counts:
            return False
        if any(match.type != "*" and match.fits(description) for match in profile.match):
            return True
    if re.search("eeg|exg", description.type, re.IGNORECASE):
        return True
    vague = description.type.casefold() in ("", "data", "signal", "signals", "raw")
    columns = zip(without_common_reference(description.labels), description.types, strict=True)
    return vague and any(kind.upper() == "EEG" or is_site(label) for label, kind in columns)


def interpret(description: Description, profile: Profile, sample: np.ndarray | None = None) -> Reading:
    """Name and scale every column. `sample`, raw (samples, columns), lets the unit be checked."""
    source = f"The stream '{description.name}'" if description.name else "The recording"
    if description.format == "string" or not 1 <= description.rate <= MAX_RATE:
        raise BciError(
            f"{source} is no EEG: that has numbers at a regular rate of 1 to {MAX_RATE:,} Hz, and this has "
            f"{description.format} at {description.rate:g} Hz. Choose another."
        )
    if not 1 <= description.count <= MAX_CHANNELS:
        raise BciError(
            f"{source} has {description.count:,} channels; the limits are 1 and {MAX_CHANNELS:,}. "
            "Choose another."
        )
    notes: list[str] = []
    labels, kinds = _name_columns(description, profile, notes)
    reference = profile.reference.lower()
    if reference not in ("none", "average"):
        if (column := find(reference, labels)) is None:
            raise BciError(
                f"The profile '{profile.name}' has the reference {profile.reference}, which is not among "
                f"{', '.join(labels)}. Set 'reference' to one of these, to average or to none."
            )
        reference = labels[column]
    signal = Signal(tuple(labels), tuple(kinds), description.rate, reference)
    return Reading(signal, _scale(description, profile, kinds, sample, notes), notes)


def _like(text: str, patterns: Sequence[str]) -> bool:
    text = canonical(text).casefold()
    return any(fnmatchcase(text, canonical(pattern).casefold()) for pattern in patterns)


def _kind(label: str, declared: str, profile: Profile) -> str:
    lists = {"eog": profile.eog, "trigger": profile.triggers, "other": profile.not_eeg}
    return next((kind for kind in lists if _like(label, lists[kind])), None) or kind_of(label, declared)


def _name_columns(stream: Description, profile: Profile, notes: list[str]) -> tuple[list[str], list[str]]:
    given = [name or f"Ch{i + 1}" for i, name in enumerate(without_common_reference(stream.labels))]
    kinds = [_kind(label, declared, profile) for label, declared in zip(given, stream.types, strict=True)]
    if not any(stream.labels) and 0 < (extra := len(profile.trailing)) < stream.count:
        given[-extra:], kinds[-extra:] = profile.trailing, ["other"] * extra
    labels = hide_pins(given)
    eeg = [i for i, kind in enumerate(kinds) if kind == "eeg"]
    advice = "List your own under 'labels' in a hardware profile."
    names: dict[int, str] = {}
    cap = next((cap for cap in profile.default_labels if len(cap) == len(eeg)), None)
    if profile.labels:
        if len(profile.labels) not in (len(eeg), stream.count):
            raise BciError(
                f"The profile '{profile.name}' has {len(profile.labels)} labels, for {stream.count} channels "
                f"of which {len(eeg)} are EEG. Give one label for each channel, or for each EEG channel."
            )
        names = dict(zip(eeg if len(profile.labels) == len(eeg) else range(stream.count), profile.labels))  # noqa: B905
    elif cap and not any(is_site(labels[i]) for i in eeg):
        names = dict(zip(eeg, cap, strict=True))
        notes.append(f"The sites are assumed from the vendor's usual cap: {' '.join(cap)}. {advice}")
    for old, new in profile.rename.items():
        if (column := find(old, given)) is not None:
            names[column] = new
    for column, name in names.items():
        labels[column] = canonical(name) or labels[column]
        if (kind := _kind(labels[column], "", profile)) != "eeg" or _on_head(labels[column]):
            kinds[column] = kind
    if "eeg" in kinds and not any(map(is_site, labels)):
        notes.append(f"The channels' names are no sites on the scalp. {advice}")
    return _unique(labels, notes), kinds


def _on_head(label: str) -> bool:
    return is_site(label) or label.upper() in ("A1", "A2", "M1", "M2")


def _unique(labels: list[str], notes: list[str]) -> list[str]:
    result: dict[str, str] = {}
    for column, label in enumerate(labels):
        name = label
        while name.casefold() in result:
            name = f"{name}#{column + 1}"
        result[name.casefold()] = name
    if changed := [new for new, old in zip(result.values(), labels, strict=True) if new != old]:
        notes.append(f"Some channels share a name; the later ones are now {', '.join(changed)}.")
    return list(result.values())


def _scale(
    stream: Description, profile: Profile, kinds: list[str], sample: np.ndarray | None, notes: list[str]
) -> np.ndarray:
    units = [profile.unit or unit_of(unit) or "uV" for unit in stream.units]
    scale = profile.gain * np.array([UNITS[unit] for unit in units])
    if stream.format.startswith("int"):
        scale *= np.clip(stream.factors, 1e-12, 1e12)
    eeg = np.flatnonzero(np.array(kinds) == "eeg")
    if sample is not None and len(eeg):
        factor, problem = check_unit(sample, stream.rate, eeg, scale, profile.rail)
        scale *= factor
        if problem:
            notes.append(f"Read as {units[eeg[0]]}, {problem}")
    return np.where(np.isin(kinds, ("eeg", "eog")), scale, 1.0)


def store_display_delay(profile: Profile, seconds: float, workspace: Path) -> Path:
    """Put a measured delay into the lab's copy of the profile, which is made if need be. Comments stay."""
    folder = workspace / "hardware"
    path = yaml_names([folder]).get(profile.name, folder / f"{profile.name}.yaml")
    source = yaml_names(_folders(workspace)).get(profile.name)
    if source and (source == path or _load(source) == profile):
        text, profile = read_text(source, MAX_BYTES), _load(source)
    else:
        text = ""
    seconds = round(float(seconds), 6)
    wanted = check(Profile, profile.model_dump() | {"display_delay": seconds}, "The measured delay")
    line = f"display_delay: {seconds:.6f}"
    text, found = re.subn(r"(?m)^display_delay *:[^#\n]*?(?= +#|$)", line, text)
    text = text if found else f"{text.rstrip()}\n{line}\n"
    try:
        edited = _from_text(text, path).model_dump() == wanted.model_dump()
    except BciError:  # YAML in a style that a line cannot be added to
        edited = False
    if not edited:
        values = wanted.model_dump(mode="json", exclude_defaults=True, exclude={"name"})
        text = yaml.safe_dump({"version": VERSION} | values, allow_unicode=True, sort_keys=False)
    write_whole(path, text)
    return path
