"""A study's scored rows, and what follows from them: each condition's means, and the comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import TypedDict

from bci_rt.framework.results import Measure
from bci_rt.registry import paradigm_named
from bci_rt.reports.measures import outcomes
from bci_rt.study.rows import LIVE_PREFIX, Scored
from bci_rt.study.statistics import Comparison, Mean, Scores, compare, mean_of


class Condition(TypedDict):
    """`participants` counts those with a scored row; `measures` has the mean of each measure."""

    condition: str
    participants: int
    measures: dict[str, Mean]


class StudyResult(TypedDict):
    """A study as JSON. A row has what `evaluate` or the live session gave, or else `error`."""

    rows: list[dict[str, object]]
    conditions: list[Condition]
    comparisons: list[Comparison]


@dataclass(frozen=True)
class Results:
    rows: Sequence[Scored]

    @property
    def scored(self) -> list[Scored]:
        return [each for each in self.rows if not each.error]

    @property
    def failed(self) -> list[Scored]:
        return [each for each in self.rows if each.error]

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The outcomes that some row has a value for, by their keys, in the order that the paradigms give."""
        offline = {
            key: measure
            for name in dict.fromkeys(each.paradigm for each in self.scored)
            for key, measure in outcomes(paradigm_named(name)).items()
        }
        live = {LIVE_PREFIX + key: replace(its, name=f"{its.name}, live") for key, its in offline.items()}
        return {key: measure for key, measure in (offline | live).items() if self.scores(key)}

    def scores(self, measure: str) -> Scores:
        """Several rows of one participant and condition count as their mean."""
        values: dict[str, dict[str, list[float]]] = {each.row.condition: {} for each in self.rows}
        for each in self.scored:
            if (value := each.number(measure)) is not None:
                values[each.row.condition].setdefault(each.row.participant, []).append(float(value))
        return {
            condition: {who: fmean(theirs) for who, theirs in people.items()}
            for condition, people in values.items()
            if people
        }

    def means(self, measure: str) -> dict[str, Mean]:
        """By condition."""
        return {condition: mean_of([*people.values()]) for condition, people in self.scores(measure).items()}

    @cached_property
    def conditions(self) -> list[Condition]:
        means = {measure: self.means(measure) for measure in self.measures}
        return [
            Condition(
                condition=name,
                participants=len(people),
                measures={key: its[name] for key, its in means.items() if name in its},
            )
            for name in dict.fromkeys(each.row.condition for each in self.rows)
            if (people := {each.row.participant for each in self.scored if each.row.condition == name})
        ]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return [each for measure in self.measures for each in compare(measure, self.scores(measure))]

    def as_json(self) -> StudyResult:
        rows = [each.as_json() for each in self.rows]
        return StudyResult(rows=rows, conditions=self.conditions, comparisons=self.comparisons)
