"""A study's results as CSV."""

from collections.abc import Mapping, Sequence

from bci_rt.reports.spreadsheet import csv_bytes
from bci_rt.study.results import Results
from bci_rt.study.rows import is_number


def rows_csv(results: Results) -> bytes:
    """One line for each row of the table, with every figure that is a single number."""
    keys = [*results.measures]
    keys += [key for each in results.scored for key, value in each.figures.items() if is_number(value)]
    return _csv(
        [
            {
                "participant": each.row.participant,
                "condition": each.row.condition,
                "protocol": each.row.protocol,
                "scored": each.method,
                "simulated": None if each.error else int(each.simulated),
                **{key: each.number(key) for key in keys},
                "error": each.error,
            }
            for each in results.rows
        ]
    )


def conditions_csv(results: Results) -> bytes:
    return _csv(
        [
            {"condition": each["condition"], "measure": key, **mean}
            for each in results.conditions
            for key, mean in each["measures"].items()
        ]
    )


def comparisons_csv(results: Results) -> bytes:
    return _csv(results.comparisons)


def _csv(lines: Sequence[Mapping[str, object]]) -> bytes:
    return csv_bytes(list(lines[0]) if lines else [], (line.values() for line in lines))
