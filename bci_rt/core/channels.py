"""Channel names: one spelling for each site, and what a label says about its channel."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_SITE = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I|N)(Z|[1-9]|10)")
_DECORATION = re.compile(r"^EEG[\s_:.-]*(?=\D)|[\s_-]+(REF|LE|AVG|AV|A1|A2|M1|M2)$")
_REFERENCED = re.compile(r"((?:EEG[\s_:.-]*)?[A-Z0-9]+)\s*[-–_:/(]\s*(\S.*)", re.IGNORECASE)


def canonical(label: str) -> str:
    """A site's 10-10 spelling (`EEG c3-Ref`, `C3..` give `C3`; `T5` gives `P7`); other labels, trimmed."""
    trimmed = label.strip(" .\t\0")
    bare = _DECORATION.sub("", trimmed.upper()).strip(" .")
    bare = _OLD_NAMES.get(bare, bare)
    return bare.replace("Z", "z").replace("FP", "Fp") if _SITE.fullmatch(bare) else trimmed


def without_common_reference(labels: Sequence[str]) -> list[str]:
    """Canonical names, with a reference that the leads share taken off: `C3-CPz`, `C4-CPz` give `C3`, `C4`.

    A reference is common if two thirds of the leads that name one have it, and they are at least two and
    outnumber the plain sites. A chain of bipolar leads (`Fp1-F7`, `F7-T7`) has none, and keeps its names.
    """
    names = [canonical(label) for label in labels]
    leads = {column: lead for column, lead in enumerate(map(_lead, names)) if lead[1]}
    for reference, count in Counter(reference for _, reference in leads.values()).most_common(1):
        if count >= max(2, 2 / 3 * len(leads)) and count > sum(map(is_site, names)):
            for column, (site, its) in leads.items():
                names[column] = site if its == reference else names[column]
    return names


def _lead(name: str) -> tuple[str, str]:
    """The site and the reference of a name such as `C3-CPz`. Any other name comes with no reference."""
    match = _REFERENCED.fullmatch(name)
    return (site, match[2].upper()) if match and is_site(site := canonical(match[1])) else (name, "")


def is_site(name: str) -> bool:
    """Whether a canonical name is a place on the scalp."""
    return _SITE.fullmatch(name.upper()) is not None


def find(wanted: str, labels: Sequence[str]) -> int | None:
    """Where `wanted` stands among `labels`, whatever the case, padding or spelling.

    A name with a reference also finds the bare site, since a calibration or a profile may hold it in full.
    """
    names = [canonical(label).casefold() for label in labels]
    keys = (canonical(wanted), _lead(canonical(wanted))[0])
    return next((names.index(key.casefold()) for key in keys if key.casefold() in names), None)


def present(wanted: Sequence[str], labels: Sequence[str]) -> list[str]:
    """Those of `labels` that are wanted, in the wanted order."""
    found = (find(name, labels) for name in wanted)
    return list(dict.fromkeys(labels[i] for i in found if i is not None))


@dataclass(frozen=True)
class Signal:
    """What the columns of a stream or a file are.

    Attributes:
        labels: canonical and unique, one for each column.
        kinds: `eeg`, `eog`, `trigger` or `other`, one for each column.
        rate: samples a second.
        reference: `none` to use the EEG as it comes, `average`, or the label of a channel.
    """

    labels: tuple[str, ...]
    kinds: tuple[str, ...]
    rate: float
    reference: str = "none"

    def of_kind(self, kind: str) -> list[str]:
        return [label for label, its in zip(self.labels, self.kinds, strict=True) if its == kind]
