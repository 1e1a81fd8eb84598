"""Evaluates the rows of a study in parallel."""

from collections.abc import Sequence

from joblib import Parallel, delayed, effective_n_jobs

from bci_rt.options import Options
from bci_rt.study.results import Results, StudyResult
from bci_rt.study.rows import Shared, score_row
from bci_rt.study.table import Row


def evaluate_rows(rows: Sequence[Row], options: Options, jobs: int = -1) -> StudyResult:
    """Score every row, `jobs` at a time (-1 is one for each core), and compare the conditions."""
    shared = Shared(options.workspace.absolute(), dict(options.settings), options.stream, options.hardware)
    parallel = Parallel(n_jobs=max(1, min(effective_n_jobs(jobs), len(rows))), return_as="generator")
    scored = []
    for each in parallel(delayed(score_row)(row, shared) for row in rows):
        scored.append(each)
        options.progress("Evaluating the rows", len(scored) / len(rows))
    return Results(scored).as_json()
