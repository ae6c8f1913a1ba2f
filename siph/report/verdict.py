"""What a ranking does and does not settle, in plain words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from siph.comparison.rows import Row

# The usual reading of AIC differences: up to 2 is a tie, and beyond 10 a model is out of the running.
# They are read to one decimal: a model with one idle parameter lies at 2, give or take rounding.
TIE = 2.05
RUNNING = 10.05
_CLOSE_FACTOR = 1.1


@dataclass(frozen=True)
class Verdict:
    """`ranking` says who leads, and `spread` how far the quantiles of the `contenders` lie apart.

    The contenders are the tied leaders or, where they agree or one leads alone, all still in the running.
    """

    ranking: str
    spread: str
    contenders: tuple[Row, ...]

    def __str__(self) -> str:
        return f"{self.ranking} {self.spread}".strip()


def judge(rows: Sequence[Row], figure: float | str) -> Verdict:
    """The verdict on at least one row. Rows with flaws take no part, unless all have them.

    `figure` says what the rows' `quantile` holds: it is a level, or the title of any other figure.
    """
    sound = sorted([row for row in rows if not row.flaws] or rows, key=lambda row: row.aic)
    verdict, best, ranking = _judge(sound, figure), sound[0], []
    if best.flaws:
        ranking.append(f"Every fit is flawed ({best.flaws}), so try a classical law.")
    elif ahead := [row for row in rows if row.aic < best.aic]:
        first = min(ahead, key=lambda row: row.aic)
        ranking.append(f"{first.model} has a lower AIC, but is set aside: {first.flaws}.")
    if not best.tail_check:
        ranking.append(f"{best.model} fails the tail check, so do not trust its far quantiles.")
    if not best.curve_check:
        ranking.append(f"{best.model} misses the data's own curve, so check its figures against theirs.")
    return replace(verdict, spread=" ".join([verdict.spread, *ranking]))


def _judge(rows: Sequence[Row], figure: float | str) -> Verdict:
    best = rows[0]
    noun, of = (
        ("figure", f" for “{figure}”") if isinstance(figure, str) else (f"{100 * figure:.10g}% quantile", "")
    )
    quantile = noun + of
    tied, running = (tuple(row for row in rows if row.aic <= best.aic + gap) for gap in (TIE, RUNNING))
    if len(rows) == 1:
        alone = f"Its {quantile} is {_figure(best.quantile)}. Fit others to see how much that depends on it."
        return Verdict(f"{best.model} is the only fit so far.", alone, tied)

    if len(tied) > 1:
        ranking = f"The data cannot tell the {len(tied)} leading models apart: they are within 2 in AIC."
        if _factor(tied) > _CLOSE_FACTOR:
            return Verdict(ranking, f"Yet their {noun}s{of} {_range(tied)}.", tied)
        about = "" if math.isinf(best.quantile) else "about "
        agreement = f"They agree that the {quantile} is {about}{_figure(best.quantile)}"
        if _factor(running) <= _CLOSE_FACTOR:
            return Verdict(ranking, f"{agreement}.", tied)
        others = f"but the values of the {len(running)} models within 10 in AIC {_range(running)}"
        return Verdict(ranking, f"{agreement}, {others}.", running)

    ranking = f"{best.model} leads by {rows[1].aic - best.aic:,.1f} in AIC."
    own = f"Its {quantile} is {_figure(best.quantile)}"
    if len(running) == 1:
        return Verdict(ranking, f"{own}, and no other model is in the running.", running)
    group = f"the {len(running)} models within 10 in AIC"
    if _factor(running) <= _CLOSE_FACTOR:
        return Verdict(ranking, f"{own}, and {group} agree on that.", running)
    return Verdict(ranking, f"{own}, but those of {group} {_range(running)}.", running)


def _factor(rows: Sequence[Row]) -> float:
    low, high = min(row.quantile for row in rows), max(row.quantile for row in rows)
    return 1.0 if low == high else high / low if low else math.inf


def _range(rows: Sequence[Row]) -> str:
    low, high = min(row.quantile for row in rows), max(row.quantile for row in rows)
    if math.isinf(high):
        return f"run from {_figure(low)} to infinity"
    factor = _factor(rows)
    shown = f"{factor:.1f}" if factor < 10 else _figure(factor)
    return f"run from {_figure(low)} to {_figure(high)}, a factor of {shown}"


def _figure(value: float) -> str:
    if math.isinf(value):
        return "infinite"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e12 else f"{rounded:.3g}"
