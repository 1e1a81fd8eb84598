"""A participant's calibrations and recordings, as the Files tab lists them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.framework.results import Measure
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.log import EndEntry, entries
from bci_rt.recordings.session_file import read_log
from bci_rt.recordings.workspace import Workspace
from bci_rt.registry import PARADIGMS, paradigm_named
from bci_rt.reports.measures import outcomes, quantity
from bci_rt.session.plan import CALIBRATION

_SHOWN_FIGURES = 2


@dataclass(frozen=True)
class SavedFile:
    """One file. Only `path`, `made` and `details` are known of one that cannot be read.

    Attributes:
        kind: a calibration's decoder, or whether a recording is of a calibration or online.
        good: a calibration's verdict; None for a recording.
        figures: the values of its paradigm's outcomes, the main one first.
        details: the verdict or the result, in full sentences.
        interrupted: whether a recording was cut off or failed, or is of a calibration that did not finish.
    """

    path: Path
    made: datetime
    details: str
    protocol: str = ""
    stimulus: str = ""
    kind: str = "cannot be read"
    good: bool | None = None
    simulated: bool = False
    interrupted: bool = False
    figures: Mapping[Measure, float] = field(default_factory=dict)

    @property
    def result(self) -> str:
        main = list(self.figures.items())[:_SHOWN_FIGURES]
        return (
            "; ".join(f"{measure.name}: {quantity(value, measure)}" for measure, value in main)
            or self.details
        )


@dataclass(frozen=True)
class History:
    """Newest first."""

    calibrations: list[SavedFile] = field(default_factory=list)
    recordings: list[SavedFile] = field(default_factory=list)

    def trends(self) -> dict[str, tuple[Measure, list[SavedFile]]]:
        """For each protocol and measure, by its title, the files that have a value, oldest first."""
        found: dict[str, tuple[Measure, list[SavedFile]]] = {}
        for source, files in (("calibration", self.calibrations), ("online", self.recordings)):
            for entry in sorted(files, key=lambda entry: entry.made):
                for measure in entry.figures:
                    title = f"{entry.protocol}, {source}: {measure.name}"
                    found.setdefault(title, (measure, []))[1].append(entry)
        return found


def read_history(workspace: Path, participant: str) -> History:
    """This opens files, so it is no work for the window's thread."""
    folders = Workspace(workspace)
    calibrations, recordings = (
        [_entry(path, (status := path.stat()).st_mtime, status.st_size) for path in paths]
        for paths in (folders.calibrations(participant), folders.recordings(participant))
    )
    return History(calibrations, recordings)


@lru_cache(maxsize=4096)
def _entry(path: Path, modified: float, size: int) -> SavedFile:
    """`size` and `modified` make the cache read a file again once it has changed."""
    try:
        return _of_calibration(path) if path.suffix == ".npz" else _of_recording(path)
    except (BciError, LookupError, TypeError, ValueError) as error:
        details = str(error) if isinstance(error, BciError) else f"{path.name} is damaged, or is not ours."
        return SavedFile(path, datetime.fromtimestamp(modified).astimezone(), details)


def _of_calibration(path: Path) -> SavedFile:
    calibration = load_calibration(path)
    verdict, settings = calibration.verdict, calibration.settings
    return SavedFile(
        path,
        datetime.fromisoformat(calibration.created).astimezone(),
        details=verdict["text"],
        protocol=calibration.protocol,
        stimulus=settings.get("stimulus", ""),
        kind=settings.get("decoder", ""),
        good=bool(verdict["good"]),
        simulated=bool(calibration.source.get("simulated")),
        figures=_figures(calibration.paradigm, verdict["figures"]),
    )


def _of_recording(path: Path) -> SavedFile:
    log = read_log(path)
    session, (*_, end) = entries(log, "session")[0], [EndEntry(), *entries(log, "end")]
    result, ended = end.get("result", {}), end.get("ended", "error")
    return SavedFile(
        path,
        datetime.fromisoformat(session["started"]).astimezone(),
        details=result.get("summary", "It has no result: it is still being recorded, or was cut off."),
        protocol=session["protocol"],
        stimulus=session["settings"].get("stimulus", ""),
        kind=session["mode"],
        simulated=bool(session.get("simulated")),
        interrupted=ended != "finished" if session["mode"] == CALIBRATION else ended.startswith("error"),
        figures=_figures(session["settings"].get("paradigm", ""), result),
    )


def _figures(paradigm: str, result: Mapping[str, Any]) -> dict[Measure, float]:
    measures = outcomes(paradigm_named(paradigm)) if paradigm in PARADIGMS else {}
    return {its: result[key] for key, its in measures.items() if isinstance(result.get(key), int | float)}
