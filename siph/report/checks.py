"""What is said of the checks of a fit against the data."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import CurveCheck
from siph.diagnostics.curve_check import Departure
from siph.diagnostics.outliers import Outliers
from siph.fitting.remarks import FEWEST_CLUSTERS
from siph.io import counted
from siph.report.numbers import number

if TYPE_CHECKING:
    from siph.fits import Fit

PASSED, FAILED, LITTLE = "Passed", "FAILED", "Little to test"
FAILED_TAIL_CHECK = "fails the tail check"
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


def data_doubts(fit: Fit) -> list[str]:
    """A few words on each way in which its data speak against a fit."""
    doubts = [FAILED_TAIL_CHECK] if fit.check and not fit.check.passed else []
    if (data := fit.data) is None:
        return doubts
    if fit.curve_check:
        doubts += [
            f"misses the data{_whose(one, data)} {_where(one)}" for one in fit.curve_check.departures[:1]
        ]
    if fit.outliers and fit.outliers.wild:
        doubts.append(f"may be decided by {outlier_words(fit.outliers)}, far from the rest")
    if data.cluster is not None:
        if len(data.cluster_labels) < FEWEST_CLUSTERS:
            doubts.append(f"{counted(len(data.cluster_labels), 'cluster')} cannot show how clusters vary")
        fits = [*(one.result for one in fit.contenders), *fit.components.values()]
        partners = np.bincount(data.cluster)[data.cluster] > 1
        if data.entry[partners].any() and any(one.spec.is_scaled for one in fits):
            doubts.append("assumes that a cluster was seen only if all its members lasted until they entered")
    return doubts


def outlier_words(apart: Outliers) -> str:
    """Such as "the one value 1,000,000"."""
    values = " and ".join(number(value, 7) for value in apart.values)
    return f"the one value {values}" if len(apart.values) == 1 else f"the two values {values}"


def _curve_sentence(check: CurveCheck, data: Lifetimes) -> str:
    if check.departures:
        named = [
            f"{_whose(one, data).strip() or 'for all rows'} {_where(one)} it expects "
            f"{_count(one.expected)} events, and there are {_count(one.observed)}"
            for one in check.departures[:_MOST_NAMED]
        ]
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
    return f"{'beyond' if departure.beyond else 'up to'} {number(float(f'{departure.place:.3g}'))}"


def _count(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 or value.is_integer() else f"{value:.1f}"
