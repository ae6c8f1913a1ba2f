"""The outcome of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from siph.comparison.rows import USUAL_LEVEL, Row, describe, ranking
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import empirical
from siph.errors import FitError
from siph.fits.single import FitResult
from siph.fitting.record import Record
from siph.report.verdict import judge

if TYPE_CHECKING:
    import pandas as pd


def rank(result: Record) -> tuple[bool, float]:
    """The key by which fits are ranked."""
    return bool(result.flaws), result.aic


@dataclass(frozen=True, eq=False)
class Comparison:
    """Fits of the same data.

    Attributes:
        results: The fits, from the lowest AIC to the highest, and after them those with `flaws`.
        failures: For each model that could not be fitted, by name, the reason.
        finished, total: How many fits have ended, and how many there are to make. Restarts add to both.
        stopped: Whether the callback ended the comparison early.
    """

    data: Lifetimes = field(repr=False)
    results: tuple[FitResult, ...] = field(repr=False)
    failures: Mapping[str, str]
    finished: int
    total: int
    stopped: bool = False

    @property
    def best(self) -> FitResult:
        """The fit with the lowest AIC, among those without `flaws` if there are any."""
        self._require_a_fit()
        return self.results[0]

    def table(self, level: float = USUAL_LEVEL, lifetime: int = 0) -> pd.DataFrame:
        """A row for each of `results`, with the quantile at `level`.

        `distance` is the largest gap to the Kaplan-Meier or Turnbull curve. For joint data it, the tail
        and the quantile are those of one `lifetime`, counted from 0. `tail_check` says whether the fit passed
        that, and `flaws` why it is ranked last.
        """
        return ranking(self._rows(level, lifetime))

    def verdict(self, level: float = USUAL_LEVEL, lifetime: int = 0) -> str:
        """Whether the data tell the leaders apart, and how far their quantiles at `level` differ."""
        self._require_a_fit()
        return str(judge(self._rows(level, lifetime), level))

    def _rows(self, level: float, lifetime: int) -> list[Row]:
        estimate = empirical(self.data.marginal(lifetime))
        return [describe(self._name(one), one, self.data, estimate, level, lifetime) for one in self.results]

    def _name(self, result: FitResult) -> str:
        used = result.model.covariate_names
        if used == self.data.covariate_names:
            return result.spec.label
        return f"{result.spec.label}, " + (f"with {', '.join(used)}" if used else "no covariates")

    def _require_a_fit(self) -> None:
        if not self.results:
            reason = next(iter(self.failures.values()), "The comparison was stopped before any fit ended.")
            raise FitError(f"No model was fitted. {reason}")
