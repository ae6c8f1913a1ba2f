"""The fits of one data set in order of merit, with their figures and the verdict on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from siph import JointModel, report
from siph.answers import Answer, Question, answer, field_of, title
from siph.comparison import Row, Verdict, describe, judge, rank, ranking
from siph.models import known_to_be
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import percent
from .. import derived

TAIL_DEPENDENCE = "upper_tail_dependence"
COLUMNS = report.RANKING_COLUMNS


@dataclass(frozen=True)
class Standings:
    """At least one fit, those with flaws last. For joint data, the figures are those of `margin`.

    The fits are compared on what was `asked`, or else on the quantile at `level`.
    """

    dataset: Dataset
    fits: Sequence[SavedFit]
    margin: int
    level: float
    asked: Question | None = None

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        fits: Sequence[SavedFit],
        margin: int,
        level: float,
        asked: Question | None = None,
    ) -> "Standings":
        return cls(dataset, sorted(fits, key=lambda fit: rank(fit.record)), margin, level, asked)

    @property
    def question(self) -> Question:
        return self.asked or quantile_at(self.level)

    @cached_property
    def rows(self) -> list[Row]:
        """Their `quantile` is the answer to `question`, in the user's own amounts."""
        return [
            replace(row(fit, self.margin, self.level), quantile=figure(fit, self.margin, self.question).value)
            for fit in self.fits
        ]

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.rows, self.figure_title if self.asked else self.level)

    @property
    def figure_title(self) -> str:
        return figure_title(self.dataset, self.margin, self.level, self.asked)

    def title(self, column: str) -> str:
        return COLUMNS[column][0] or self.figure_title

    def is_set_aside(self, fit: SavedFit) -> bool:
        """Whether its flaws keep it from competing, as they do while any fit has none."""
        return bool(fit.record.flaws) and not self.fits[0].record.flaws

    def gap(self, fit: SavedFit) -> float:
        """Its AIC less the best one's. NaN if it is set aside."""
        return math.nan if self.is_set_aside(fit) else float(fit.record.aic - self.fits[0].record.aic)

    def extremes(self) -> list[SavedFit]:
        """The best fit, and the contenders with the lowest and the highest answer."""
        rows = self._distinct
        contenders = [fit for fit, own in rows.items() if any(own is one for one in self.verdict.contenders)]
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
        """The numbers of `siph.Comparison.table` in full, and the `answer` to the `question`."""
        table = ranking([row(fit, self.margin, self.level) for fit in self.fits])
        table.insert(list(table.columns).index("quantile"), "level", self.level)
        if self.dataset.lifetimes.dimension == 2:
            table[TAIL_DEPENDENCE] = [_tail_dependence(fit) for fit in self.fits]
        return table.assign(question=str(self.question), answer=[one.quantile for one in self.rows])

    def columns(self) -> pd.DataFrame:
        """What a reader is shown of `table`. A fit with flaws ended in those, and has no ΔAIC."""
        return report.readable_columns(self.table())

    def readable(self) -> report.Table:
        """The table as plain text."""
        return report.ranking_table(self.table(), self.figure_title)

    def remarks(self) -> list[str]:
        """What a reader must know to take the figures rightly, as plain text."""
        best = figure(self.fits[0], self.margin, self.question)
        return report.ranking_remarks([fit.record for fit in self.fits], best)


def quantile_at(level: float) -> Question:
    return Question("quantile", (level,))


def figure_title(dataset: Dataset, margin: int, level: float, asked: Question | None) -> str:
    return (
        title(asked, field_of(derived.lifetime(dataset, margin))) if asked else f"{percent(level)} quantile"
    )


@derived.remembered
def figure(fit: SavedFit, margin: int, question: Question) -> Answer:
    """Of all the rows together, without an interval."""
    return answer(fit.dataset.lifetimes, fit.result, question, by=False, lifetime=margin, level=None)[0]


@derived.remembered
def row(fit: SavedFit, margin: int, level: float) -> Row:
    estimate = derived.estimate(fit.dataset, margin)
    return describe(fit.name, fit.record, fit.dataset.lifetimes, estimate, level, margin)


@derived.remembered
def _tail_dependence(fit: SavedFit) -> float:
    return known_to_be(JointModel, fit.result.model).upper_tail_dependence()
