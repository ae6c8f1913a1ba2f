"""A ranking of fits as a table, and what a reader must know of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from siph.models import TAIL_LABELS
from siph.report.answers import BEYOND, observed
from siph.report.fits import ENDINGS
from siph.report.numbers import fixed, number
from siph.report.parts import Table
from siph.report.verdict import RUNNING

if TYPE_CHECKING:
    import pandas as pd

    from siph.answers import Answer, Answers
    from siph.fits import FitResult

_ENDINGS = ENDINGS | {"limit": "At a limit"}
_TAIL_CLASSES = TAIL_LABELS | {"cure": "Cure"}
# By whether the curve check fails, and whether the tail check does.
_CHECKS = {
    (False, False): "Passed",
    (True, False): "✗ Curve",
    (False, True): "✗ Tail",
    (True, True): "✗ Both",
}
# The column's title, and how its cells read. The answer's title is its question.
COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "model": ("Model", str),
    "delta_aic": ("ΔAIC", lambda value: fixed(value, 1)),
    "answer": ("", number),
    "tail_check": ("Checks", str),
    "tail_class": ("Tail", _TAIL_CLASSES.__getitem__),
    "tail_index": ("Index", lambda value: number(value, 3)),
    "upper_tail_dependence": ("λU", lambda value: fixed(value, 3)),
    "status": ("Ended", lambda status: _ENDINGS.get(status) or f"✗ {status.capitalize()}"),
    "loglik": ("Log-lik.", fixed),
    "n_params": ("Par.", str),
    "distance": ("Distance", lambda value: fixed(value, 4)),
    "delta_bic": ("ΔBIC", lambda value: fixed(value, 1)),
    "aic": ("AIC", lambda value: fixed(value, 1)),
    "bic": ("BIC", lambda value: fixed(value, 1)),
}


def readable_columns(ranking: pd.DataFrame) -> pd.DataFrame:
    """What a reader is shown of a ranking with an `answer`. A fit with flaws ended in those.

    While any fit has none, it is also set aside, and has no ΔAIC.
    """
    sound = ranking["flaws"] == ""
    shown = ranking.assign(status=ranking["flaws"].where(~sound, ranking["status"]))
    failed = zip(~ranking["curve_check"], ~ranking["tail_check"], strict=True)
    shown["tail_check"] = [_CHECKS[pair] for pair in failed]
    if sound.any():
        shown.loc[~sound, ["delta_aic", "delta_bic"]] = math.nan
    return shown[[column for column in COLUMNS if column in shown]]


def ranking_table(ranking: pd.DataFrame, figure: str) -> Table:
    """`figure` is the title of the `answer` column."""
    shown = readable_columns(ranking)
    rows = [[COLUMNS[name][1](cell) for name, cell in row.items()] for row in shown.to_dict("records")]
    return Table([COLUMNS[name][0] or figure for name in shown], rows)


def ranking_remarks(fits: Sequence[FitResult], best: Answer) -> list[str]:
    """What a reader must know to take the figures rightly. `best` is the leading fit's answer."""
    found = [f"The figures are for {best.population}."]
    if best.beyond_data:
        found.append("The data alone cannot give this one, so it rests on the models.")
    else:
        found.append(f"The data alone say {observed(best)}.")
    if any(fit.model.covariate_names for fit in fits):
        found.append("With covariates, curves are of all rows together, and the index of the average row.")
    if unfinished := sum(fit.status in ("max_iter", "stopped") for fit in fits):
        found.append(f"{unfinished} of the fits did not converge, and may rank too low.")
    return found


def answers_by_model(ranking: pd.DataFrame, found: Sequence[Answers]) -> Table:
    """Each ranked model's answers, their range among the models still in the running, and the data's own."""
    first, running = found[0], readable_columns(ranking)["delta_aic"] <= RUNNING
    columns = list(zip(*(one for one, counts in zip(found, running, strict=True) if counts), strict=True))
    rows = [
        [name, *(number(one.value) for one in own)] for name, own in zip(ranking["model"], found, strict=True)
    ]
    for name, pick in (("Lowest", min), ("Highest", max)):
        rows.append(
            [f"{name} within 10 in AIC", *(number(pick(one.value for one in own)) for own in columns)]
        )
    rows.append([first.source, *(BEYOND if one.beyond_data else number(one.observed) for one in first)])
    return Table([f"For {first.population}", *map(first.title, first)], rows)
