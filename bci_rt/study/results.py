"""A study's scored rows, and what follows from them: each condition's means, and the comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import TypedDict

from bci_rt.protocols import paradigm_named
from bci_rt.study.rows import LIVE_PREFIX, Scored, is_number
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
    def measures(self) -> list[str]:
        """The paradigms' outcome measures that some row has a value for."""
        known = [key for each in self.scored for key in paradigm_named(str(each.paradigm)).columns]
        known += ["characters_per_minute", "bits_per_minute"]
        known += [LIVE_PREFIX + key for key in known]
        return [key for key in dict.fromkeys(known) if self.scores(key)]

    def scores(self, measure: str) -> Scores:
        """Several rows of one participant and condition count as their mean."""
        values: dict[str, dict[str, list[float]]] = {each.row.condition: {} for each in self.rows}
        for each in self.scored:
            if is_number(value := each.figures.get(measure)):
                values[each.row.condition].setdefault(each.row.participant, []).append(float(value))
        return {
            condition: {who: fmean(theirs) for who, theirs in people.items()}
            for condition, people in values.items()
            if people
        }

    @cached_property
    def conditions(self) -> list[Condition]:
        scores = {measure: self.scores(measure) for measure in self.measures}
        return [
            Condition(
                condition=name,
                participants=len(people),
                measures={key: mean_of([*its[name].values()]) for key, its in scores.items() if name in its},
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
