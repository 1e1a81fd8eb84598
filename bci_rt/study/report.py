"""A study's results for people: in words, as an HTML report, and as CSV."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from bci_rt.figures import page
from bci_rt.figures.plots import BLUE, GREY, STYLE, panels
from bci_rt.framework.results import Measure
from bci_rt.reports.measures import factor, heading, number, quantity, title
from bci_rt.reports.spreadsheet import csv_bytes
from bci_rt.study.results import Results
from bci_rt.study.rows import is_number
from bci_rt.study.statistics import Comparison, Mean

_MOST_COMPARISONS = 6
"""More than these are left to the tables."""
_SIMULATED = (
    "Simulated participants are among these. Their figures test the software, and say nothing about people."
)
_METHOD = (
    "The participant is the unit: several rows of one participant and condition count as their mean. "
    "Intervals are 95% intervals from Student's t, and are not corrected. Each pair of conditions is "
    "compared by a two-sided paired t-test over the participants who have both, or by the sign test where "
    "all of them differ by the same amount. Holm's method corrects the p-values for all the pairs of one "
    "measure. It does not correct for looking at several measures, so choose the main one beforehand."
)


def overview(results: Results) -> str:
    people = {each.row.participant for each in results.scored}
    return (
        f"Scored {len(results.scored)} of {_counted(len(results.rows), 'row')}: "
        f"{_counted(len(people), 'participant')} in {_counted(len(results.conditions), 'condition')}."
    )


def summary_of(results: Results) -> list[str]:
    """A paragraph on each condition's main measure: the means, and the comparisons."""
    paragraphs = []
    for key in dict.fromkeys(next(iter(each["measures"])) for each in results.conditions if each["measures"]):
        measure = results.measures[key]
        means = "; ".join(
            f"{name} {quantity(mean['mean'], measure)} ({_spread(mean, measure)})"
            for name, mean in results.means(key).items()
        )
        tests = [each for each in results.comparisons if each["measure"] == key and each["p"] is not None]
        compared = "".join(
            f" {_compared(each, measure)}" for each in tests if len(tests) <= _MOST_COMPARISONS
        )
        paragraphs.append(f"{title(measure)}: {means}.{compared}")
    return paragraphs


def _interval(estimate: Mean | Comparison, measure: Measure) -> str:
    """Empty where a single participant gives none."""
    low, high = estimate["low"], estimate["high"]
    return "" if low is None else f"{number(low, measure)} to {number(high, measure)}"


def _p_value(p: float | None) -> str:
    return "" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def _compared(test: Comparison, measure: Measure) -> str:
    difference = quantity(test["difference"], measure).replace("%", " points")
    p = _p_value(test["p"])
    return (
        f"The difference {test['a']} minus {test['b']} is {difference} "
        f"({_spread(test, measure)}; corrected p {p if p.startswith('<') else f'= {p}'})."
    )


def _spread(estimate: Mean | Comparison, measure: Measure) -> str:
    if estimate["n"] == 1:
        return "1 participant"
    return f"95% interval {_interval(estimate, measure)}, n = {estimate['n']}"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def study_page(results: Results, name: str, notes: list[str]) -> str:
    parts = [page.paragraph(overview(results), "quiet")]
    parts += [page.paragraph(line, "verdict") for line in summary_of(results)]
    if any(each.simulated for each in results.scored):
        parts.append(page.paragraph(_SIMULATED, "simulated"))
    parts += [page.paragraph(note, "quiet") for note in notes]
    parts.append(page.section("Rows that could not be scored", _failures(results)))
    with matplotlib.rc_context(STYLE):
        for key, measure in results.measures.items():
            parts.append(page.section(heading(measure), _measure(results, key)))
    parts.append(page.section("Each row", _rows(results)))
    parts.append(page.section("Method and data", _method(results, name)))
    return page.document(f"Study: {name}", parts)


def _failures(results: Results) -> Iterator[page.Html]:
    if failed := results.failed:
        rows = ((each.row.line, each.row.participant, each.row.condition, each.error) for each in failed)
        yield page.table(("line", "participant", "condition", "problem"), rows)


def _measure(results: Results, key: str) -> Iterator[page.Html]:
    measure, scores = results.measures[key], results.scores(key)
    figure, ((panel,),) = panels(1, height=3.0)
    _draw(panel, results, key)
    yield page.picture(
        figure, "Each grey line is one participant. Blue marks show the means, with their 95% intervals."
    )
    means = results.means(key)
    people = dict.fromkeys(who for its in scores.values() for who in its)
    yield page.table(
        ("participant", *scores),
        [
            *([who, *(number(its.get(who), measure) for its in scores.values())] for who in people),
            ["Mean", *(number(mean["mean"], measure) for mean in means.values())],
            ["95% interval", *(_interval(mean, measure) for mean in means.values())],
            ["Participants", *(mean["n"] for mean in means.values())],
        ],
    )
    if comparisons := [each for each in results.comparisons if each["measure"] == key]:
        yield page.table(
            ("comparison", "participants", "difference", "95% interval", "p, corrected", "p, uncorrected"),
            (
                (
                    f"{each['a']} minus {each['b']}",
                    each["n"],
                    number(each["difference"], measure),
                    _interval(each, measure),
                    _p_value(each["p"]),
                    _p_value(each["p_uncorrected"]),
                )
                for each in comparisons
            ),
        )


def _draw(panel: Axes, results: Results, key: str) -> None:
    measure, scores = results.measures[key], results.scores(key)
    scale, places = factor(measure), np.arange(len(scores))
    for who in dict.fromkeys(who for its in scores.values() for who in its):
        values = scale * np.array([its.get(who, np.nan) for its in scores.values()])
        panel.plot(places, values, "o-", color=GREY, linewidth=0.7, markersize=4, alpha=0.7)
    for place, mean in zip(places, results.means(key).values(), strict=True):
        margin = None if mean["high"] is None else scale * (mean["high"] - mean["mean"])
        aside = -0.12 if place == 0 else 0.12
        panel.errorbar(place + aside, scale * mean["mean"], margin, fmt="s", color=BLUE, capsize=4)
    panel.set_xticks(places, list(scores), rotation=30 if len(scores) > 6 else 0)
    panel.set(xlim=(-0.6, len(scores) - 0.4), ylabel=heading(measure))
    panel.grid(axis="y", alpha=0.3)


def _rows(results: Results) -> Iterator[page.Html]:
    yield page.table(
        ("participant", "condition", "scored", "result"),
        (
            (each.row.participant, each.row.condition, each.method, each.figures.get("summary"))
            for each in results.scored
        ),
    )
    details = (
        (
            each.row.participant,
            each.row.condition,
            each.row.protocol,
            ", ".join(path.name for path in each.row.files),
            ", ".join(path.name for path in each.row.test),
            each.row.settings,
            list(each.notes),
        )
        for each in results.scored
    )
    header = ("participant", "condition", "protocol", "files", "test", "settings", "notes")
    yield page.folded("Files, settings and notes", page.table(header, details))


def _method(results: Results, name: str) -> Iterator[page.Html]:
    yield page.paragraph(_METHOD)
    means = [
        {"condition": each["condition"], "measure": key, **mean}
        for each in results.conditions
        for key, mean in each["measures"].items()
    ]
    tables = {"rows": rows_csv(results), "conditions": _csv(means), "comparisons": _csv(results.comparisons)}
    for what, content in tables.items():
        yield page.download(f"The {what}, as CSV", f"{name}-{what}.csv", content)
    versions = ", ".join(f"{package} {version(package)}" for package in ("bci-rt", "scikit-learn", "scipy"))
    yield page.paragraph(f"Made with {versions}. bci-rt is research software, not a medical device.", "quiet")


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


def _csv(lines: Sequence[Mapping[str, object]]) -> bytes:
    return csv_bytes(list(lines[0]) if lines else [], (line.values() for line in lines))
