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
from bci_rt.reports import common
from bci_rt.reports.events import events_csv
from bci_rt.reports.subject import Kind, Subject, gather

Section = Callable[[Subject], Iterator[page.Html]]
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
        raise BciError(f"{output} exists already, and is not a report. Choose another name with --output.")
    subject = gather(path, options, paradigm, calibration)
    if output.suffix.lower() == ".csv":
        write_whole(output, events_csv(subject.recordings))
        return output
    sections = _pictures(subject) | common.SECTIONS
    parts = []
    with matplotlib.rc_context(STYLE):
        for done, (title, section) in enumerate(sections.items()):
            options.progress("Writing the report", done / len(sections))
            parts.append(page.section(title, _or_why_not(section(subject))))
    parts = [*_opening(subject), *parts, page.paragraph(_RESEARCH, "quiet")]  # the sections may add notes
    title = f"{subject.protocol.name} {subject.kind}" if subject.protocol else subject.kind
    write_whole(output, page.document(title[0].upper() + title[1:], parts).encode(errors="replace"))
    return output


def _pictures(subject: Subject) -> dict[str, Section]:
    """The paradigm's own sections."""
    module = subject.protocol and subject.protocol.paradigm.report
    return dict(import_module(module).SECTIONS) if module else {}


def _opening(subject: Subject) -> Iterator[page.Html]:
    session, calibration = subject.session, subject.calibration
    who, when, simulated = session.get("participant"), session.get("started"), session.get("simulated")
    if subject.kind is Kind.CALIBRATION and calibration:
        who, when, simulated = (
            calibration.participant,
            calibration.created,
            calibration.source.get("simulated"),
        )
    about = (
        who and f"Participant \u2068{who}\u2069",
        when and when[:16].replace("T", " "),
        subject.path.name,
    )
    yield page.paragraph(" · ".join(filter(None, about)), "quiet")
    style = "" if subject.verdict is None else "good" if subject.verdict.good else "bad"
    yield page.paragraph(subject.summary, f"verdict {style}")
    if simulated:
        yield page.paragraph(_SIMULATED, "simulated")
    yield from (page.paragraph(f"Note: {note}", "quiet") for note in subject.notes)


def _or_why_not(parts: Iterator[page.Html]) -> Iterator[page.Html]:
    try:
        yield from parts
    except BciError as error:
        yield page.paragraph(f"Not shown. {error}", "quiet")
