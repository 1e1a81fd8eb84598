"""One report: the verdict, the paradigm's pictures, and what all reports have."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

import matplotlib

from bci_rt.core.errors import BciError
from bci_rt.core.text import write_whole
from bci_rt.figures import page
from bci_rt.figures.plots import STYLE
from bci_rt.options import Options
from bci_rt.reports.data import GatheredData, Kind, gather
from bci_rt.reports.sections import NEVER_ANSWERED, SECTIONS, calls_of, events_csv

Section = Callable[[GatheredData], Iterator[page.Html]]
_RESEARCH = "bci-rt is research software, not a medical device."
_SIMULATED = "Simulated participant. These figures test the software, and say nothing about people."


def write_report(
    path: Path,
    options: Options,
    output: Path | None = None,
    paradigm: str | None = None,
    calibration: Path | None = None,
) -> Path:
    """Write the report on a recording or calibration, beside it unless `output` says otherwise.

    An `output` that ends in .csv gets the events alone.
    """
    if output is None or output.is_dir():
        output = (output or path.parent) / f"{path.stem}.html"
    if output.suffix.lower() not in (".html", ".htm") and output.exists():
        raise BciError(f"{output} exists already, and is not a report.", "Choose another name with --output.")
    data = gather(path, options, paradigm, calibration)
    if output.suffix.lower() == ".csv":
        write_whole(output, events_csv(data.recordings))
        return output
    sections = _pictures(data) | SECTIONS
    parts = []
    with matplotlib.rc_context(STYLE):
        for done, (title, section) in enumerate(sections.items()):
            options.progress("Writing the report", done / len(sections))
            parts.append(page.section(title, _or_why_not(section(data))))
    parts = [*_opening(data), *parts, page.paragraph(_RESEARCH, "quiet")]  # the sections may add notes
    title = f"{data.protocol.name} {data.kind}" if data.protocol else data.kind
    write_whole(output, page.document(title[0].upper() + title[1:], parts).encode(errors="replace"))
    return output


def _pictures(data: GatheredData) -> dict[str, Section]:
    """The paradigm's own sections."""
    module = data.protocol and data.protocol.paradigm.report
    return dict(import_module(module).SECTIONS) if module else {}


def _opening(data: GatheredData) -> Iterator[page.Html]:
    session, calibration = data.session, data.calibration
    who, when, simulated = session.get("participant"), session.get("started"), session.get("simulated")
    if data.kind is Kind.CALIBRATION and calibration:
        who, when, simulated = (
            calibration.participant,
            calibration.created,
            calibration.source.get("simulated"),
        )
    about = (
        who and f"Participant \u2068{who}\u2069",
        when and when[:16].replace("T", " "),
        data.path.name,
    )
    yield page.paragraph(" · ".join(filter(None, about)), "quiet")
    calls = [answered for _, answered, _ in calls_of(data)]
    if unanswered := calls.count(NEVER_ANSWERED):
        yield page.paragraph(
            f"Calls for help that were never answered: {unanswered} of {len(calls)}.", "verdict bad"
        )
    style = "" if data.verdict is None else "good" if data.verdict.good else "bad"
    yield page.paragraph(data.summary, f"verdict {style}")
    if simulated:
        yield page.paragraph(_SIMULATED, "simulated")
    yield from (page.paragraph(f"Note: {note}", "quiet") for note in data.notes)


def _or_why_not(parts: Iterator[page.Html]) -> Iterator[page.Html]:
    try:
        yield from parts
    except BciError as error:
        yield page.paragraph(f"Not shown. {error}", "quiet")
