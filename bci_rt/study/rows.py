"""Evaluates one row of a study: offline as `evaluate` does, or by the decisions that were made live."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, Literal, TypeGuard

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.log import explained
from bci_rt.evaluation.scoring import score_decoder
from bci_rt.evaluation.training import read_all
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol
from bci_rt.recordings.copies import require_distinct
from bci_rt.recordings.recording import Recording
from bci_rt.session.engine import CONTINUED
from bci_rt.study.table import Row

LIVE_PREFIX = "live_"
"""Marks the live figures of a row's `test` recordings, which stand beside its offline ones."""

Method = Literal["cross-validated", "held out", "live"]


@dataclass(frozen=True)
class Scored:
    """A row with its figures, or with the `error` that prevented them."""

    row: Row
    paradigm: str = ""
    method: Method | None = None
    figures: Mapping[str, object] = field(default_factory=dict)
    simulated: bool = False
    notes: Sequence[str] = ()
    error: str | None = None

    def number(self, key: str) -> float | None:
        """The figure of this name, if it is a finite number."""
        return value if is_number(value := self.figures.get(key)) else None

    def as_json(self) -> dict[str, object]:
        row = self.row
        about: dict[str, object] = {
            "participant": row.participant,
            "condition": row.condition,
            "protocol": row.protocol,
            "line": row.line,
            "files": [str(path) for path in row.files],
            "test": [str(path) for path in row.test],
        }
        if self.error:
            return about | {"error": self.error}
        about |= {
            "scored": self.method,
            "simulated": self.simulated,
            "notes": list(dict.fromkeys(self.notes)),
        }
        return about | {key: value for key, value in self.figures.items() if key not in about}


def is_number(value: object) -> TypeGuard[float]:
    return (
        isinstance(value, int | float | np.number)
        and not isinstance(value, bool)
        and bool(np.isfinite(value))
    )


def score_row(row: Row, shared: Mapping[str, Any]) -> Scored:
    """Evaluate a row. It never raises, so that one row cannot cost the rest.

    `shared` holds those fields of `Options` that all rows share, and that can be sent to another process.
    """
    if row.problem:
        return Scored(row, error=row.problem)
    try:
        return _score(row, Options(**shared))
    except BciError as error:
        return Scored(row, error=str(error))
    except Exception as error:
        return Scored(row, error=str(explained(error, "The row's evaluation")))


def _score(row: Row, options: Options) -> Scored:
    notes: list[str] = []
    protocol = load_protocol(row.protocol, options.workspace, {**options.settings, **row.settings})
    if not row.files:
        raise BciError("There is no recording under 'files'.")
    recordings = read_all([*row.files, *row.test], replace(options, note=notes.append))
    files, test = recordings[: len(row.files)], recordings[len(row.files) :]
    require_distinct(files, test)
    simulated = any(recording.logged("session").get("simulated") for recording in recordings)
    scored = Scored(row, protocol.settings.paradigm, simulated=simulated, notes=notes)

    if not test and any(map(_is_online, files)):
        if offline := [recording.path.name for recording in files if not _is_online(recording)]:
            raise BciError(
                f"'files' mixes online recordings with {offline[0]}, which is none. Give only the online "
                "ones to score their live decisions, or move them to 'test' to decode them again."
            )
        if row.settings:
            notes.append("The row's settings do not change decisions that were made live.")
        return replace(scored, method="live", figures=_live_figures(files, protocol))

    evaluation = score_decoder(protocol, files, test, TrainingJob())
    notes += evaluation["notes"]
    figures = dict(evaluation)
    if test and all(_is_online(recording) and _result(recording) for recording in test):
        figures |= {LIVE_PREFIX + key: value for key, value in _live_figures(test, protocol).items()}
    return replace(scored, method="held out" if test else "cross-validated", figures=figures)


def _is_online(recording: Recording) -> bool:
    return recording.logged("session").get("mode") == "online"


def _result(recording: Recording) -> Mapping[str, object]:
    return recording.logged("end").get("result") or {}


def _live_figures(recordings: Sequence[Recording], protocol: Protocol) -> dict[str, object]:
    """What the sessions counted as they ran. Of several, counts are added and other numbers averaged."""
    for recording in recordings:
        if (paradigm := recording.logged("session")["settings"]["paradigm"]) != protocol.settings.paradigm:
            raise BciError(f"{recording.path.name} is a session of '{paradigm}', not of '{protocol.name}'.")
        if not _result(recording):
            raise BciError(
                f"{recording.path.name} was cut off before its result was saved. To decode it again, "
                "put it under 'test', and the calibration's recordings under 'files'."
            )
    results = [_result(each) for each in recordings if each.logged("end")["ended"] != CONTINUED]
    if not results:
        raise BciError(
            f"{recordings[-1].path.name} is an early part of a long session, whose result is in its last "
            "recording. Add that one."
        )
    if len(results) == 1:
        return {**results[0], "sessions": 1}
    figures: dict[str, object] = {"sessions": len(results)}
    for key in dict.fromkeys(key for result in results for key in result):
        if numbers := [value for result in results if is_number(value := result.get(key))]:
            figures[key] = sum(numbers) if all(isinstance(n, int) for n in numbers) else fmean(numbers)
    return figures | {"summary": " ".join(str(result.get("summary", "")) for result in results)}
