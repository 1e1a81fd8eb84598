"""The `study` command: evaluates the rows of a table in parallel, and writes the report and the CSV."""

from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from pathlib import Path

from joblib import Parallel, delayed, effective_n_jobs

from bci_rt.core.errors import BciError
from bci_rt.core.text import write_new, write_whole
from bci_rt.options import Options
from bci_rt.study.results import Results, StudyResult
from bci_rt.study.rows import Scored, score_row
from bci_rt.study.table import Row, read_table

_KILLED = "Its process was ended, probably for lack of memory. Evaluate fewer rows at once, with --jobs 1."


class WrittenStudy(StudyResult):
    """With the results in words, and the paths of the two files."""

    summary: str
    report: str
    csv: str


def run_study(table: Path, options: Options, output: Path | None = None, jobs: int = -1) -> WrittenStudy:
    """Evaluate a table, and write `NAME-results.html` and `.csv` beside it, or where `output` says.

    `output` is a folder, or the name of either file. A row that fails is reported with the others.
    """
    from bci_rt.study.report import overview, rows_csv, study_page, summary_of

    report, csv = _outputs(table, output)
    notes: list[str] = []
    rows = read_table(table, notes.append)
    for note in notes:
        options.note(note)
    results = _evaluate(rows, options, jobs)
    if not results.scored:
        first = results.failed[0]
        raise BciError(f"No row of {table} could be scored. Line {first.row.line}: {first.error}")
    options.progress("Writing the report", 0.0)
    return WrittenStudy(
        **results.as_json(),
        summary="\n".join((overview(results), *summary_of(results))),
        csv=str(_write(csv, rows_csv(results))),
        report=str(_write(report, study_page(results, table.stem, notes).encode(errors="replace"))),
    )


def evaluate_rows(rows: Sequence[Row], options: Options, jobs: int = -1) -> StudyResult:
    """Score every row, `jobs` at a time (-1 is one for each core), and compare the conditions."""
    return _evaluate(rows, options, jobs).as_json()


def _evaluate(rows: Sequence[Row], options: Options, jobs: int) -> Results:
    shared = {name: getattr(options, name) for name in ("stream", "hardware")}
    shared |= {"workspace": options.workspace.absolute(), "settings": dict(options.settings)}
    rows = [_absolute(row) for row in rows]
    parallel = Parallel(n_jobs=max(1, min(effective_n_jobs(jobs), len(rows))), return_as="generator")
    scored: list[Scored] = []
    try:
        options.progress("Evaluating the rows", 0.0)
        for each in parallel(delayed(score_row)(row, shared) for row in rows):
            scored.append(each)
            options.progress("Evaluating the rows", len(scored) / len(rows))
    except BrokenExecutor:
        scored += [Scored(row, error=row.problem or _KILLED) for row in rows[len(scored) :]]
    results = Results(scored)
    for each in results.failed:
        where = "A row" if each.row.line is None else f"Line {each.row.line}"
        options.note(
            f"Warning: {where} ({each.row.participant}, {each.row.condition}) is left out. {each.error}"
        )
    return results


def _absolute(row: Row) -> Row:
    """Worker processes are reused, and may have another working folder."""
    return replace(
        row,
        files=[Path(path).resolve() for path in row.files],
        test=[Path(path).resolve() for path in row.test],
    )


def _outputs(table: Path, output: Path | None) -> tuple[Path, Path]:
    if output is None or output.is_dir() or output.suffix.lower() not in (".html", ".htm", ".csv"):
        if output and output.is_file():
            raise BciError(f"{output} is a file. Give --output a folder, or a name that ends in .html.")
        output = (output or table.parent) / f"{table.stem}-results.html"
    csv = output.with_suffix(".csv")
    if csv.resolve() == table.resolve():
        csv = csv.with_stem(f"{csv.stem}-results")
    return output.with_suffix(".html") if output.suffix.lower() == ".csv" else output, csv


def _write(path: Path, content: bytes) -> Path:
    """Under a numbered name if the old file is locked, as Excel locks what it has open."""
    try:
        write_whole(path, content)
    except BciError:
        return write_new(path, content)
    return path
