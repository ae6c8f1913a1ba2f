"""For a fit with covariates: choose whose curves to show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import streamlit as st

from siph import FitError
from siph.answers import Mark, survival_band
from siph.arrays import Array, Mask
from siph.diagnostics import FittedLaw, average_profile, factors, groups
from siph.uncertainty import Band
from ...components import asking, derived, hazards, inputs
from ...figures.curve import Curve
from ...palette import PALETTE
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text


@dataclass(frozen=True)
class View:
    """All rows together, or the groups of one `factor`, or one `profile` of covariate values."""

    factor: str | None = None
    profile: tuple[float, ...] | None = None


def choose_view(fit: SavedFit, margin: int) -> View:
    """If it has a `profile`, that is still to be chosen."""
    views = {"All rows together": View()}
    views |= {f"Groups by {factor}": View(factor) for factor in _factors(fit.dataset)}
    views["A chosen profile"] = View(profile=())
    label = inputs.select(
        f"fit_view_{margin}_{fit.dataset.key}",
        "Whose curves",
        {label: label for label in views},
        f"Groups by {asking.usual_factor(fit.dataset)}",
        label_visibility="collapsed",
        icon=":material/groups:",
    )
    return views[label]


def choose_profile(dataset: Dataset, margin: int) -> View:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        return View(profile=_profile_controls(dataset, margin))


def _profile_controls(dataset: Dataset, margin: int) -> tuple[float, ...]:
    """A control for each covariate, starting from its mean or its baseline level."""
    profile = average_profile(dataset.lifetimes)
    for position, (factor, names) in enumerate(_factors(dataset).items()):
        label = markdown_text(factor)
        name = f"fit_profile_{margin}_{position}_{dataset.key}"
        if names != (factor,):
            levels = [_baseline(dataset, factor), *(column[len(factor) + 1 :] for column in names)]
            level = inputs.select(name, label, dict(enumerate(levels)), 0, width=170)
            profile |= {column: float(level == i) for i, column in enumerate(names, 1)}
        elif len(values := _few_values(dataset, factor)):
            labels = {value: f"{value:.10g}" for value in map(float, values)}
            profile[factor] = inputs.select(name, label, labels, float(values[0]), width=170)
        else:
            start = float(f"{profile[factor]:.{3 if abs(profile[factor]) < 1000 else 10}g}")
            step = 1.0 if abs(start) > 5 else 0.1
            profile[factor] = inputs.number(name, label, start, step=step, format="%.10g", width=170)
    return tuple(profile.values())


@derived.remembered
def curves(fit: SavedFit, margin: int, view: View) -> list[Curve]:
    """The view's curves. A profile has no rows of its own, so it comes after the curve of all rows."""
    model, data = fit.result.model.marginal(margin), derived.lifetime(fit.dataset, margin)
    everyone = derived.curve(fit, margin)
    if view.factor is not None:
        return derived.group_curves(fit, margin, view.factor)
    if view.profile:
        law = FittedLaw(
            model.given(dict(zip(data.covariate_names, view.profile, strict=True))), start=everyone.law.start
        )
        other = next(shade for shade in PALETTE if shade != fit.colour)
        return [Curve("All rows", fit.colour, everyone.law), Curve("Chosen profile", other, law)]
    return [everyone]


def reach(fit: SavedFit, marks: Iterable[Mark]) -> list[float]:
    """The values to which the survival plot and its bands must stretch."""
    places = [place for mark in marks for place in mark.places]
    return [*places, hazards.reach(fit)] if fit.dataset.lifetimes.people else places


def survival_bands(
    fit: SavedFit, margin: int, view: View, stop: Callable[[], bool], reach: Sequence[float] = ()
) -> list[Band]:
    """A band for each of the view's first curves; none for a fit that is not finished. For a job."""
    data = fit.dataset.lifetimes
    members: Iterable[Mask | None] = (
        groups(data.marginal(margin), view.factor).values() if view.factor else [None]
    )
    try:
        return [survival_band(data, fit.result, margin, rows, stop, reach) for rows in members]
    except FitError:
        if stop():
            raise
        return []


@derived.remembered
def _factors(dataset: Dataset) -> dict[str, tuple[str, ...]]:
    return factors(dataset.lifetimes)


@derived.remembered
def _few_values(dataset: Dataset, name: str) -> Array:
    """The two values of a yes-or-no covariate, and none for any other."""
    data = dataset.lifetimes
    values = np.unique(data.covariates[:, data.covariate_names.index(name)])
    return values if len(values) <= 2 else values[:0]


def _baseline(dataset: Dataset, factor: str) -> str:
    return dataset.baselines.get(factor, "baseline")
