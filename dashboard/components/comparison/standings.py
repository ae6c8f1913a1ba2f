"""The fits of one data set in order of AIC, with their figures and the verdict on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from siph import JointModel
from siph.comparison import Row, Verdict, describe, judge, ranking
from siph.models import TAIL_LABELS
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import fixed, number, percent
from .. import derived

ENDINGS = {
    "converged": "Converged",
    "limit": "At a limit",
    "max_iter": "Not converged",
    "stopped": "Stopped",
    "loaded": "Loaded",
}
TAIL_CLASSES = TAIL_LABELS | {"cure": "Cure"}
TAIL_DEPENDENCE = "upper_tail_dependence"
# The column's title, and how its cells read. The quantile's title holds its level.
COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "model": ("Model", str),
    "delta_aic": ("ΔAIC", lambda value: fixed(value, 1)),
    "quantile": ("", number),
    "tail_class": ("Tail", TAIL_CLASSES.__getitem__),
    "tail_index": ("Index", lambda value: number(value, 3)),
    TAIL_DEPENDENCE: ("λU", lambda value: fixed(value, 3)),
    "status": ("Ended", ENDINGS.__getitem__),
    "loglik": ("Log-lik.", fixed),
    "n_params": ("Par.", str),
    "distance": ("Distance", lambda value: fixed(value, 4)),
    "delta_bic": ("ΔBIC", lambda value: fixed(value, 1)),
    "aic": ("AIC", lambda value: fixed(value, 1)),
    "bic": ("BIC", lambda value: fixed(value, 1)),
}


@dataclass(frozen=True)
class Standings:
    """At least one fit. For joint data, the tail, the distance and the quantile are those of `margin`."""

    dataset: Dataset
    fits: Sequence[SavedFit]
    margin: int
    level: float

    @classmethod
    def of(cls, dataset: Dataset, fits: Sequence[SavedFit], margin: int, level: float) -> "Standings":
        return cls(dataset, sorted(fits, key=lambda fit: fit.result.aic), margin, level)

    @cached_property
    def rows(self) -> list[Row]:
        return [row(fit, self.margin, self.level) for fit in self.fits]

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.rows, self.level)

    @property
    def quantile_title(self) -> str:
        return f"{percent(self.level)} quantile"

    def title(self, column: str) -> str:
        return COLUMNS[column][0] or self.quantile_title

    def extremes(self) -> list[SavedFit]:
        """The best fit, and the contenders with the lowest and the highest quantile."""
        rows, worst = self._distinct, self.verdict.contenders[-1].aic
        contenders = [fit for fit, own in rows.items() if own.aic <= worst]
        ends = [pick(contenders, key=lambda fit: rows[fit].quantile) for pick in (min, max)]
        return [fit for fit in contenders if fit in (self.fits[0], *ends)]

    def most_telling(self) -> list[SavedFit]:
        """All the fits: the extremes, then the others from the best down, and last any twins."""
        return list(dict.fromkeys([*self.extremes(), *self._distinct, *self.fits]))

    @cached_property
    def _distinct(self) -> dict[SavedFit, Row]:
        """Without twins of better fits: at a limit a model is a simpler one again, and hides its curve."""
        found: dict[SavedFit, Row] = {}
        for fit, own in zip(self.fits, self.rows, strict=True):
            if not any(
                abs(own.loglik - other.loglik) < 0.01
                and math.isclose(own.quantile, other.quantile, rel_tol=0.01)
                for other in found.values()
            ):
                found[fit] = own
        return found

    def table(self) -> pd.DataFrame:
        """The numbers in full, under the names that `siph.Comparison.table` gives them."""
        table = ranking(self.rows)
        table.insert(list(table.columns).index("quantile"), "level", self.level)
        if self.dataset.lifetimes.dimension == 2:
            table[TAIL_DEPENDENCE] = [_tail_dependence(fit) for fit in self.fits]
        return table

    def readable(self) -> pd.DataFrame:
        """The table as plain text."""
        table = self.table()
        shown = {name: read for name, (_, read) in COLUMNS.items() if name in table}
        return pd.DataFrame({self.title(name): table[name].map(read) for name, read in shown.items()})

    def remarks(self) -> list[str]:
        """What a reader must know to take the figures rightly, as plain text."""
        estimate = derived.estimate(self.dataset, self.margin)
        found, start = [], estimate.start
        if estimate.leftover > 1 - self.level or estimate.events.sum() * (1 - self.level) < 1:
            found.append(f"The {self.quantile_title} lies beyond the data, so it is an extrapolation.")
        if threshold := self.dataset.choices.excess_over:
            found.append(f"Quantiles are of the excess over {number(threshold, 8)}.")
        if start:
            found.append(f"With delayed entry, quantiles and plots are for values beyond {number(start)}.")
        if any(fit.dataset.lifetimes.covariate_names for fit in self.fits):
            found.append(
                "With covariates, curves are of all rows together, and the index of the average row."
            )
        if unfinished := sum(fit.result.status in ("max_iter", "stopped") for fit in self.fits):
            found.append(f"{unfinished} of the fits did not converge, and may rank too low.")
        return found


@derived.remembered
def row(fit: SavedFit, margin: int, level: float) -> Row:
    estimate = derived.estimate(fit.dataset, margin)
    return describe(fit.name, fit.result, fit.dataset.lifetimes, estimate, level, margin)


@derived.remembered
def _tail_dependence(fit: SavedFit) -> float:
    model: JointModel = fit.result.model
    return model.upper_tail_dependence()
