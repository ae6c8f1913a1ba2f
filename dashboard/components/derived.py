"""What the pages draw from a data set or a saved fit, computed once and kept as long as that is."""

import functools
from collections.abc import Callable, Hashable
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from siph import JointModel, Lifetimes, Model, diagnostics, report
from siph.arrays import Mask
from siph.diagnostics import Empirical, FittedLaw, Pair, at_profile, average_profile, select_pair
from siph.laws import Law
from siph.models import Tail
from ..figures.curve import Curve, JointCurve
from ..figures.style import colour
from ..session.dataset import Dataset
from ..session.state import SavedFit
from ..text import number

MOST_KEPT = 16
LIVE_ROWS = 2000
Owner = TypeVar("Owner", Dataset, SavedFit)
Rest = ParamSpec("Rest")
Value = TypeVar("Value")


def remembered(
    function: Callable[Concatenate[Owner, Rest], Value],
) -> Callable[Concatenate[Owner, Rest], Value]:
    """Keep a function's latest results while its first argument lives. Callers must not change them.

    Streamlit's own caches would hash a million rows on every run, and keep them after the session ends.
    """
    kept: WeakKeyDictionary[Owner, dict[Hashable, Value]] = WeakKeyDictionary()

    @functools.wraps(function)
    def wrapper(owner: Owner, /, *args: Rest.args, **kwargs: Rest.kwargs) -> Value:
        results, key = kept.get(owner, {}), (args, tuple(kwargs.items()))
        if key not in results:
            # A new dictionary each time, since sessions share the samples across threads.
            results = dict(list(results.items())[1 - MOST_KEPT :]) | {key: function(owner, *args, **kwargs)}
            kept[owner] = results
        return results[key]

    return wrapper


@remembered
def lifetime(dataset: Dataset, margin: int) -> Lifetimes:
    return dataset.lifetimes.marginal(margin)


@remembered
def some_rows(dataset: Dataset, margin: int) -> Lifetimes:
    """Enough rows to average a curve over their covariates several times a second."""
    data = lifetime(dataset, margin)
    return data.subset(data.weights.nonzero()[0][:: max(len(data) // LIVE_ROWS, 1)])


@remembered
def estimate(dataset: Dataset, margin: int) -> Empirical:
    """The empirical curve of one lifetime; `margin` is 0 unless the data are joint."""
    return diagnostics.empirical(lifetime(dataset, margin))


def axis_name(dataset: Dataset, margin: int) -> str:
    """What a lifetime's axis is called, still to be escaped."""
    name, threshold = dataset.lifetimes.names[margin], dataset.choices.excess_over
    if dataset.choices.upper:
        name = f"value between {name} and {dataset.choices.upper}"
    return f"{name} in excess of {number(threshold, 8)}" if threshold else name


@remembered
def curve(fit: SavedFit, margin: int) -> Curve:
    """The fit as the figures overlay it on `estimate`."""
    seen = estimate(fit.dataset, margin)
    law = FittedLaw(fit.result.model.marginal(margin), lifetime(fit.dataset, margin), seen.start)
    return Curve(fit.name, fit.colour, law.up_to(seen.stop))


@remembered
def members(dataset: Dataset, margin: int, factor: str) -> dict[str, Mask]:
    """The rows of each group."""
    return diagnostics.groups(lifetime(dataset, margin), factor, dataset.baselines.get(factor, "baseline"))


@remembered
def group_curves(fit: SavedFit, margin: int, factor: str) -> list[Curve]:
    """Each group's fitted curve, with its own empirical one."""
    model, data, found = fit.result.model.marginal(margin), lifetime(fit.dataset, margin), list[Curve]()
    for label, rows in members(fit.dataset, margin, factor).items():
        sample = diagnostics.empirical(own := data.subset(rows))
        found.append(
            Curve(label, colour(len(found)), FittedLaw(model, own, sample.start).up_to(sample.stop), sample)
        )
    return found


@remembered
def residuals(fit: SavedFit, margin: int, factor: str = "", group: str = "") -> Empirical:
    """The empirical curve of the fit's Cox-Snell residuals, for all rows or for one group of a factor."""
    data = lifetime(fit.dataset, margin)
    rows = data.subset(members(fit.dataset, margin, factor)[group]) if factor else data
    return diagnostics.empirical(diagnostics.residuals(fit.result.model.marginal(margin), rows))


@remembered
def pair(dataset: Dataset, first: int, second: int) -> Pair:
    return Pair(select_pair(dataset.lifetimes, first, second))


@remembered
def fitted_pair(fit: SavedFit, first: int, second: int) -> tuple[Pair, JointCurve]:
    """Two of a joint fit's lifetimes and their model. With covariates, both are at the average profile."""
    whole = fit.result.model
    assert isinstance(whole, JointModel)
    model = JointModel([whole.margins[first], whole.margins[second]], whole.scaling)
    if not model.margins[0].coefficients:
        return pair(fit.dataset, first, second), JointCurve(fit.name, fit.colour, model)
    data = select_pair(fit.dataset.lifetimes, first, second)
    profile = average_profile(data)
    return Pair(at_profile(model, data, profile)), JointCurve(fit.name, fit.colour, model.given(profile))


@remembered
def phase_type_model(fit: SavedFit, group: str, margin: int) -> Model | None:
    """One of the fit's own models, at the average of any covariates, as a phase-type model if it is one."""
    model = report.at_profile(fit.result.components[group], margin)
    if isinstance(model, Law):
        return model.as_phase_type()
    return model if isinstance(model, Model) else None


@remembered
def tail(fit: SavedFit, margin: int) -> Tail:
    """At the average of any covariates."""
    return diagnostics.typical(fit.result.model.marginal(margin), fit.dataset.lifetimes).tail()


@remembered
def shows_the_tail(dataset: Dataset, margin: int) -> bool:
    """Whether plots of the largest values mean anything."""
    return report.reaches_the_tail(lifetime(dataset, margin))


def tail_table(
    fit: SavedFit, margin: int, factor: str | None, intervals: bool, stop: Callable[[], object] | None = None
) -> report.Table:
    """With `intervals` it may take seconds. It runs on any thread."""
    data, groups = lifetime(fit.dataset, margin), members(fit.dataset, margin, factor) if factor else {}
    rows = report.own_tail_rows(fit.result, groups, margin, intervals, stop)
    rows += report.leader_tail_rows(fit.result, margin, intervals, stop)
    caption = f"Tails of {data.names[0]}" if fit.dataset.lifetimes.dimension > 1 else "Tails"
    return report.tail_table(rows, data)._replace(caption=caption)
