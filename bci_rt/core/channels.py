"""Channel names: one spelling for each site, and what a label says about its channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_SITE = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I|N)(Z|[1-9]|10)")
_DECORATION = re.compile(r"^EEG[\s_:-]*(?=\D)|[\s_-]+(REF|LE|AVG|AV|A1|A2|M1|M2)$")


def canonical(label: str) -> str:
    """A site's 10-10 spelling (`EEG c3-Ref`, `C3..` give `C3`; `T5` gives `P7`); other labels, trimmed."""
    trimmed = label.strip(" .\t\0")
    bare = _DECORATION.sub("", trimmed.upper()).strip(" .")
    bare = _OLD_NAMES.get(bare, bare)
    return bare.replace("Z", "z").replace("FP", "Fp") if _SITE.fullmatch(bare) else trimmed


def is_site(name: str) -> bool:
    """Whether a canonical name is a place on the scalp."""
    return _SITE.fullmatch(name.upper()) is not None


def find(wanted: str, labels: Sequence[str]) -> int | None:
    """Where `wanted` stands among `labels`, whatever the case, padding or spelling."""
    key = canonical(wanted).casefold()
    return next((i for i, label in enumerate(labels) if canonical(label).casefold() == key), None)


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
