"""Where an answer claims more than the data can bear: what to change in it, and what to say."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from siph.answers.result import Answer
from siph.automatic import fit_auto
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical
from siph.diagnostics.outliers import Outliers
from siph.errors import SiphError
from siph.fits import Fit
from siph.fits.driver import fit as fit_one
from siph.fitting.remarks import UNSEEN
from siph.report.answers import figure_of
from siph.report.checks import outlier_words
from siph.report.numbers import number, percent, rough
from siph.report.wording import title
from siph.uncertainty.draws import Heartbeat

_CERTAIN = 1e-12  # a chance this close to 0 or 1
_DECIDED = 1.15  # the factor by which a figure must change for some values to decide it
_MOST_NAMED = 4
# With this share censored among the largest tenth of the values, they may hide a heavier tail.
_HIDING = 0.3


def without_false_infinities(rows: Sequence[Answer], seen: Empirical, is_average: bool) -> list[Answer]:
    """If the data end before the tail, they cannot show that a figure is infinite.

    One model's own infinity stands, as a property of that model. An average of models has no value there.
    """
    if seen.leftover <= 0 or (seen.leftover < UNSEEN / 2 and not is_average):
        return list(rows)
    found = []
    for row in rows:
        endless = not math.isfinite(row.value) or math.isinf(row.high) or math.isinf(row.low)
        if endless and row.beyond_data and not row.is_share and seen.leftover * seen.events.sum() >= 1:
            value = math.nan if is_average and math.isinf(row.value) else row.value
            row = replace(row, value=value, determined=False)
        found.append(row)
    return found


def without_certainties(
    rows: Sequence[Answer], data: Lifetimes, level: float
) -> tuple[list[Answer], list[str]]:
    """A chance that all the draws rule out gets the bound that never having been seen allows."""
    bound, found = 1 - (1 - level) ** (1 / max(data.n_obs, 1)), []
    for row in rows:
        possible = (
            row.is_share
            and not (row.contrast or row.question.annual or row.question.is_of_hazards)
            and sum(row.question.numbers) > data.threshold + data.entry.min()
        )
        if possible and row.high < _CERTAIN:
            row = replace(row, high=bound)
        elif possible and row.low > 1 - _CERTAIN:
            row = replace(row, low=1 - bound)
        found.append(row)
    note = (
        f"The models rule some of this out, but {number(data.n_obs, 8)} observations cannot make anything "
        f"certain. Those intervals reach to {percent(bound, 2)}, which is what never having seen it allows."
    )
    return found, [note] if any(new is not old for new, old in zip(found, rows, strict=True)) else []


def caution_notes(rows: Sequence[Answer], data: Lifetimes, seen: Empirical, field: str) -> list[str]:
    """On figures that disagree with the data, that they do not determine, or that censoring may hide."""
    notes, end = [], rough(seen.end + data.threshold, 3)
    if disputed := [row for row in rows if row.disagrees]:
        notes.append(
            f"The data alone disagree with the model, so prefer their figure: {_names(disputed, field)}."
        )
    if open_ended := [row for row in rows if not row.determined]:
        offer = "limited mean" if field == "losses" else "restricted mean"
        notes.append(
            f"The data end at {end}, before the tail, so they do not determine: {_names(open_ended, field)}. "
            f"That does not make it infinite. Ask for “{offer} {_within(seen.end + data.threshold)}” instead."
        )
    largest = (data.time >= np.quantile(data.time, 0.9)) & (data.weights > 0)
    hidden = data.weights[largest] @ data.right_censored[largest] > _HIDING * data.weights[largest].sum()
    if hidden and data.people is None and any(row.beyond_data for row in rows):
        notes.append(
            f"Figures beyond the data take the tail to go on as it began. Many of the largest values are "
            f"censored, so a heavier tail, or a new cause of events, could lie unseen beyond {end}."
        )
    return notes


def refitted_without(fit: Fit, apart: Outliers, heartbeat: Heartbeat) -> Fit | None:
    """The same kind of fit to the other rows, if it can be made."""
    data, recipe = fit.own_data(), fit.recipe()
    rows = data.subset(~np.isin(np.arange(len(data)), apart.rows))
    makers: dict[str, Callable[..., Fit]] = {"fit": fit_one, "fit_auto": fit_auto}
    try:
        maker = makers.get(recipe.function)
        return maker and maker(rows, **recipe.keywords, callback=lambda _: heartbeat())
    except SiphError:
        heartbeat()  # unless the error was a stop
        return None


def outlier_notes(rows: Sequence[Answer], apart: Outliers, field: str) -> list[str]:
    """The figures that those values decide, as they are without them."""
    decided = [
        f"{title(row.question, field)} is {figure_of(row, row.without)}"
        for row in rows
        if not (
            row.group
            or math.isnan(row.without)
            or row.without / _DECIDED <= row.value <= row.without * _DECIDED
        )
    ]
    if not decided:
        return []
    it = "it" if len(apart.values) == 1 else "them"
    return [
        f"Some figures rest on {outlier_words(apart)}, so check {it}. Without {it}: {'; '.join(decided[:8])}."
    ]


def _within(end: float) -> str:
    """A round number that is no larger."""
    unit = 10 ** (math.floor(math.log10(end)) - 1)
    return f"{math.floor(end / unit + 1e-9) * unit:.6g}"


def _names(rows: Sequence[Answer], field: str) -> str:
    plain = {row.question for row in rows if not row.group}
    names = [
        title(row.question, field) + ("" if row.question in plain else f" ({row.whose})") for row in rows
    ]
    names = list(dict.fromkeys(names))
    return "; ".join(names[:_MOST_NAMED]) + (
        f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    )
