"""How strongly a pair of lifetimes depend on each other."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from siph.diagnostics.pairs import Concordance
from siph.models import AnyModel, JointModel, known_to_be
from siph.report.doubts import Doubt, remedy_for_a_miss
from siph.report.lead import Card, Figure
from siph.report.numbers import fixed, percent
from siph.report.rounding import Rounded
from siph.uncertainty.estimates import Estimate, estimate

if TYPE_CHECKING:
    from siph.fits import Fit

MEASURES = ("kendall_tau", "upper_tail_dependence")
_TITLES = ("Kendall's τ", "Upper tail dependence")
_MOST_PAIRS = 0.9  # censoring leaves the order of the others unknown
_NOTABLE = 0.05  # of either measure


def dependence_estimates(fit: Fit) -> list[Estimate]:
    """Kendall's τ and λ_U. A fit that weighs others gives each an interval over them all."""
    return pair_estimates(fit, (0, 1), intervals=bool(fit.contenders))


def pair_estimates(
    fit: Fit, pair: tuple[int, int], intervals: bool, callback: Callable[[], object] | None = None
) -> list[Estimate]:
    """The same for any two of its lifetimes. The `intervals` of a model with several phases take long."""
    both = partial(_both, pair)
    if not intervals or fit.can_continue:
        return [Estimate(name, name, 0, value) for name, value in zip(MEASURES, both(fit.model), strict=True)]
    found = fit._kept(("dependence", pair), lambda: estimate(fit.own_data(), fit, both, callback=callback))
    rows = np.column_stack([found.value, found.error, found.low, found.high]).tolist()
    return [
        Estimate(name, name, 0, value, error, low, high, found.method)
        for name, (value, error, low, high) in zip(MEASURES, rows, strict=True)
    ]


def dependence_card(estimates: Sequence[Estimate], names: Sequence[str], seen: Concordance) -> Card:
    """Both measures of the lifetimes with these `names`, beside what the data alone say."""
    own = "The data alone order no pair of rows"
    if not math.isnan(seen.tau):
        pairs = f", from {percent(seen.share, 2)} of the pairs" if seen.share < _MOST_PAIRS else ""
        own = f"Data alone: {fixed(seen.tau)}{pairs}"
    figures = []
    for one, title, beside in zip(estimates, _TITLES, (own, "A limit, beyond the data"), strict=True):
        rounded = Rounded(one.value, one.low, one.high)
        figures.append(Figure(title, rounded.figure, "" if math.isnan(one.low) else rounded.interval, beside))
    return Card(f"Dependence of {' and '.join(names)}", figures)


def dependence_doubts(fit: Fit, tau: float, seen: Concordance) -> list[Doubt]:
    """One if the fitted `tau` is not the data's. Under heavy censoring, only its absence can be told."""
    is_comparable = seen.share >= _MOST_PAIRS or tau < _NOTABLE
    if seen.negative or not (is_comparable and abs(tau - seen.tau) > max(_NOTABLE, 3 * seen.error)):
        return []
    sentence = (
        f"The model misses the dependence: its Kendall's τ is {fixed(tau)}, and the data's {fixed(seen.tau)}."
    )
    return [Doubt("misses the dependence", sentence, remedy_for_a_miss(fit))]


def dependence_headline(fit: Fit, estimates: Sequence[Estimate], names: Sequence[str]) -> str:
    """Whether two lifetimes rise together, and whether their extremes do."""
    tau, upper = estimates
    both, hedge = " and ".join(names), f"If this model ({fit.label}) is right, " if fit.record else ""
    if tau.value < _NOTABLE or tau.low < _NOTABLE / 5:
        finding = f"there is no clear dependence between {both}."
    elif upper.value >= _NOTABLE and not upper.low < _NOTABLE:
        finding = f"large values of {both} come together, also the most extreme."
    elif upper.value >= _NOTABLE or upper.high >= _NOTABLE:
        finding = f"large values of {both} come together, and the most extreme may."
    else:
        finding = f"large values of {both} come together, but the most extreme do not."
    return hedge + finding if hedge else finding[0].upper() + finding[1:]


def _both(pair: tuple[int, int], model: AnyModel) -> list[float]:
    whole = known_to_be(JointModel, model)
    own = whole if whole.dimension == 2 else JointModel([whole.margins[one] for one in pair], whole.scaling)
    return [own.kendall_tau(), own.upper_tail_dependence()]
