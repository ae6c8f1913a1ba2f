"""What is said of the checks of a fit against the data."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import CurveCheck
from siph.diagnostics.curve_check import Departure
from siph.diagnostics.outliers import Outliers
from siph.io import counted
from siph.report.numbers import number, rough

if TYPE_CHECKING:
    from siph.fits import Fit

PASSED, FAILED, LITTLE = "Passed", "FAILED", "Little to test"
_MOST_NAMED = 3


class Checked(NamedTuple):
    """A check's name, its `outcome`, which is `PASSED`, `FAILED` or `LITTLE`, and the facts behind that."""

    name: str
    outcome: str
    sentence: str


def checks(fit: Fit) -> list[Checked]:
    """The check of the whole curve, and that of the tail, as far as the fit has them."""
    found = []
    if curve := fit.curve_check:
        outcome = FAILED if not curve.passed else LITTLE if "" in curve.little else PASSED
        found.append(Checked("Curve check", outcome, _curve_sentence(curve, fit.own_data())))
    if tail := fit.check:
        outcome = FAILED if not tail.passed else PASSED if tail.conclusive else LITTLE
        found.append(Checked("Tail check", outcome, tail.sentence))
    return found


def outlier_words(apart: Outliers) -> str:
    """Such as "the one value 1,000,000"."""
    values = " and ".join(number(value, 7) for value in apart.values)
    return f"the one value {values}" if len(apart.values) == 1 else f"the two values {values}"


def departure_place(departure: Departure, data: Lifetimes) -> str:
    """Such as "for arm = Obs beyond 5"."""
    return f"{_whose(departure, data)} {_where(departure)}".strip()


def departure_sentence(departure: Departure, data: Lifetimes) -> str:
    """Where a model leaves the data, with the counts, to follow a colon."""
    return (
        f"{_whose(departure, data).strip() or 'for all rows'} {_where(departure)} it expects "
        f"{_count(departure.expected)} events, and there are {_count(departure.observed)}"
    )


def _curve_sentence(check: CurveCheck, data: Lifetimes) -> str:
    if check.departures:
        named = [departure_sentence(one, data) for one in check.departures[:_MOST_NAMED]]
        more = len(check.departures) - len(named)
        rest = f" It misses {counted(more, 'more group')} too." if more else ""
        return (
            f"The model contradicts the data: {'; '.join(named)}.{rest} Prefer the data's own figures there."
        )
    if "" in check.little:
        return f"With {counted(round(check.events), 'event')}, almost any model would pass."
    whom = f", for all rows and in each of {check.groups} groups" if check.groups else ""
    few = ""
    if check.little:
        others = f" and {len(check.little) - _MOST_NAMED} more" if len(check.little) > _MOST_NAMED else ""
        few = f" There are few events to test with in {'; '.join(check.little[:_MOST_NAMED])}{others}."
    return f"The model agrees with the data's own curve over their whole range{whom}.{few}"


def _whose(departure: Departure, data: Lifetimes) -> str:
    lifetime = f" of {data.names[departure.lifetime]}" if data.dimension > 1 else ""
    return lifetime + (f" for {departure.group}" if departure.group else "")


def _where(departure: Departure) -> str:
    return f"{'beyond' if departure.beyond else 'up to'} {rough(departure.place, 3)}"


def _count(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 or value.is_integer() else f"{value:.1f}"
