"""A result's figures as people read them: with a name, a unit and sensible digits."""

from typing import Any

from bci_rt.framework.paradigm import Paradigm
from bci_rt.framework.results import Measure

_SHARE = "%"


def outcomes(paradigm: Paradigm[Any]) -> dict[str, Measure]:
    """The measures by which people are compared, the main one first; its `columns`, if it marks none."""
    marked = {key: measure for key, measure in paradigm.measures.items() if measure.outcome}
    return marked or {
        key: paradigm.measures.get(key, Measure(key.replace("_", " "))) for key in paradigm.columns
    }


def title(measure: Measure) -> str:
    return measure.name[:1].upper() + measure.name[1:]


def heading(measure: Measure) -> str:
    """Such as `Accuracy (%)`, above numbers that come without their unit."""
    return f"{title(measure)} ({measure.unit})" if measure.unit else title(measure)


def factor(measure: Measure) -> int:
    """What a value is multiplied by before it is shown."""
    return 100 if measure.unit == _SHARE else 1


def number(value: float | None, measure: Measure) -> str:
    """In the measure's unit, but without it; empty for None."""
    if value is None:
        return ""
    if measure.unit == _SHARE:
        return f"{100 * value:.1f}"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.{3 if abs(value) < 1 else 2 if abs(value) < 10 else 1}f}"


def quantity(value: float, measure: Measure) -> str:
    """With its unit, such as `84.0%` or `2.50 s`."""
    space = "" if measure.unit in ("", _SHARE) else " "
    return f"{number(value, measure)}{space}{measure.unit}"
