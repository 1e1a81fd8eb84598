"""A study's results in words."""

from bci_rt.framework.results import Measure
from bci_rt.reports.measures import number, quantity, title
from bci_rt.study.results import Results
from bci_rt.study.statistics import Comparison, Mean

_MOST_COMPARISONS = 6
"""More than these are left to the tables."""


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


def interval(estimate: Mean | Comparison, measure: Measure) -> str:
    """Empty where a single participant gives none."""
    low, high = estimate["low"], estimate["high"]
    return "" if low is None else f"{number(low, measure)} to {number(high, measure)}"


def p_value(p: float | None) -> str:
    return "" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def _compared(test: Comparison, measure: Measure) -> str:
    difference = quantity(test["difference"], measure).replace("%", " points")
    p = p_value(test["p"])
    return (
        f"The difference {test['a']} minus {test['b']} is {difference} "
        f"({_spread(test, measure)}; corrected p {'= ' * p[0].isdigit()}{p})."
    )


def _spread(estimate: Mean | Comparison, measure: Measure) -> str:
    if estimate["n"] == 1:
        return "1 participant"
    return f"95% interval {interval(estimate, measure)}, n = {estimate['n']}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
