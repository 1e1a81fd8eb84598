"""A study's HTML report."""

from collections.abc import Iterator
from importlib.metadata import version

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from bci_rt.figures import page
from bci_rt.figures.plots import BLUE, GREY, STYLE, panels
from bci_rt.reports.measures import factor, heading, number
from bci_rt.study.results import Results
from bci_rt.study.summary import interval, overview, p_value, summary_of
from bci_rt.study.tables import comparisons_csv, conditions_csv, rows_csv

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
            ["95% interval", *(interval(mean, measure) for mean in means.values())],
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
                    interval(each, measure),
                    p_value(each["p"]),
                    p_value(each["p_uncorrected"]),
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
    for what, content in (
        ("rows", rows_csv),
        ("conditions", conditions_csv),
        ("comparisons", comparisons_csv),
    ):
        yield page.download(f"The {what}, as CSV", f"{name}-{what}.csv", content(results))
    versions = ", ".join(f"{package} {version(package)}" for package in ("bci-rt", "scikit-learn", "scipy"))
    yield page.paragraph(f"Made with {versions}. bci-rt is research software, not a medical device.", "quiet")
