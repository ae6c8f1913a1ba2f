"""Spikes: a phase can raise the likelihood by piling density on a single value."""

import numpy as np

from siph.arrays import Array, Indices
from siph.data.lifetimes import Lifetimes
from siph.models.joint import JointModel
from siph.models.univariate import Model

_MOST_CHECKED = 100


def spike_notes(model: Model | JointModel, data: Lifetimes) -> list[str]:
    """Say so where the density at an event far exceeds its average up to the neighbouring events."""
    notes = []
    for index in range(data.dimension):
        law = model.marginal(index)
        margin = data.marginal(index)
        values, first = _distinct_events(margin)
        if len(values) < 2:
            continue
        steps = np.diff(np.log(values))
        gaps = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
        loneliest = np.argsort(gaps)[-_MOST_CHECKED:]
        y, gaps, x = values[loneliest], gaps[loneliest], margin.covariates[margin.event][first[loneliest]]
        around = law.sf(y * np.exp(-gaps / 2), x) - law.sf(y * np.exp(gaps / 2), x)
        spiked = np.sort(y[(around > 1e-9) & (y * law.pdf(y, x) * gaps > 2 * around)])
        if spiked.size:
            places = ", ".join(f"{value:.6g}" for value in spiked[:4]) + (
                " and more" if spiked.size > 4 else ""
            )
            whose = f" of {margin.names[0]}" if data.dimension > 1 else ""
            notes.append(
                f"The fitted density{whose} has a spike at {places}: phases are spent on single values, so "
                "the likelihood flatters the fit. Use fewer phases, or give rounded values as intervals."
            )
    return notes


def _distinct_events(data: Lifetimes) -> tuple[Array, Indices]:
    """The distinct exact values, and an event at each. That is slow to find, and only covariates need it."""
    values = data.time[data.event]
    if data.covariate_names:
        return np.unique(values, return_index=True)
    distinct = np.unique(values)
    return distinct, np.zeros(len(distinct), int)


def without_spike(data: Lifetimes) -> tuple[Lifetimes, list[str]]:
    """Move events that lie at their own entry time slightly later, and say so.

    A phase that ends just after entry would give them an unbounded density. They move to the middle of
    the stretch that holds as many other events, which is the resolution that the data have there.
    """
    tied = data.event & (data.time == data.entry)
    later = ~data.right_censored & ~tied
    if not tied.any():
        return data, []
    gaps = (
        (data.upper - data.entry)[later] if later.any() else (data.time - data.entry)[data.time > data.entry]
    )
    order = np.argsort(gaps)
    passed = np.cumsum(data.weights[later][order]) if later.any() else np.arange(1.0, len(gaps) + 1)
    shift = gaps[order][min(np.searchsorted(passed, data.weights[tied].sum()), len(gaps) // 2)] / 2
    note = (
        f"{data.weights[tied].sum():,.0f} events lie exactly at their entry time, where a very fast phase "
        f"could make the likelihood infinite. The search placed them {shift:.3g} later; the log-likelihood "
        "is that of the data as given."
    )
    return data.replace(time=data.time + shift * tied, upper=data.upper + shift * tied), [note]
