"""One row of figures for each fit, and the table that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, FittedLaw, curve_check, distance, typical
from siph.diagnostics.tail_check import tail_check
from siph.fits.single import FitResult
from siph.uncertainty.draws import checked_level

if TYPE_CHECKING:
    import pandas as pd

USUAL_LEVEL = 0.999


@dataclass(frozen=True)
class Row:
    """A fit's scores, and what it says about one lifetime.

    With covariates, `distance` and `quantile` are those of all rows together, and the tail is that of the
    average row. `tail_index` is NaN for a class without one.
    """

    model: str
    loglik: float
    n_params: int
    aic: float
    bic: float
    distance: float
    tail_class: str
    tail_index: float
    quantile: float
    status: str
    tail_check: bool = True
    flaws: str = ""
    curve_check: bool = True


def describe(
    name: str, result: FitResult, data: Lifetimes, estimate: Empirical, level: float, lifetime: int = 0
) -> Row:
    """`estimate` is the empirical curve of `data.marginal(lifetime)`."""
    model = result.model.marginal(lifetime)
    law = FittedLaw(model, data.marginal(lifetime), estimate.start)
    tail = typical(model, data).tail()
    return Row(
        model=name,
        loglik=result.loglik,
        n_params=result.n_params,
        aic=result.aic,
        bic=result.bic,
        distance=distance(estimate, law),
        tail_class=tail.kind,
        tail_index=tail.stated_index,
        quantile=float(law.isf(1 - checked_level(level))),
        status=result.status,
        tail_check=(result.tail_check or tail_check(data, result.model)).passed,
        flaws=", ".join(result.flaws),
        curve_check=(result.curve_check or curve_check(data, result.model)).passed,
    )


def ranking(rows: Sequence[Row]) -> pd.DataFrame:
    """The rows in their order, with each criterion's difference from its best among those without flaws."""
    import pandas as pd

    table = pd.DataFrame([asdict(row) for row in rows], columns=list(Row.__dataclass_fields__))
    sound = table[table["flaws"] == ""] if (table["flaws"] == "").any() else table
    for criterion in ("aic", "bic"):
        after = list(table.columns).index(criterion) + 1
        table.insert(after, f"delta_{criterion}", table[criterion] - sound[criterion].min())
    return table
