"""One row of figures for each fit, and the table that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, FittedLaw, distance
from siph.diagnostics.covariates import average_profile
from siph.errors import ModelError
from siph.fitting.result import FitResult
from siph.fitting.tail_check import tail_check
from siph.models.joint import JointModel
from siph.models.tails import Tail

if TYPE_CHECKING:
    import pandas as pd

USUAL_LEVEL = 0.999
# An index beyond this only tells where the search stopped.
_RUNAWAY_INDEX = 1e4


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


def describe(
    name: str, result: FitResult, data: Lifetimes, estimate: Empirical, level: float, lifetime: int = 0
) -> Row:
    """`estimate` is the empirical curve of `data.marginal(lifetime)`."""
    model = one_lifetime(result.model, lifetime)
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
        tail_index=tail_index(tail),
        quantile=float(law.isf(1 - checked_level(level))),
        status=result.status,
        tail_check=(result.tail_check or tail_check(data, result.model)).passed,
        flaws=", ".join(result.flaws),
    )


def tail_index(tail: Tail) -> float:
    """NaN for a class without an index, and infinite for one that the fit was driving there."""
    if tail.index is None:
        return math.nan
    return math.inf if tail.kind == "regularly_varying" and tail.index > _RUNAWAY_INDEX else float(tail.index)


def checked_level(level: Any) -> float:
    """A probability strictly between 0 and 1, or a `ModelError`."""
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise ModelError(f"level is {level!r:.40}. Use a probability between 0 and 1, such as 0.95.")
    return float(level)


def one_lifetime(model: Any, lifetime: int) -> Any:
    """The distribution of one of a model's lifetimes."""
    return model.marginal(lifetime) if isinstance(model, JointModel) else model


def typical(model: Any, data: Lifetimes) -> Any:
    """The model at the average of any covariates."""
    if not model.covariate_names:
        return model
    profile = average_profile(data)
    return model.given({name: profile[name] for name in model.covariate_names})


def ranking(rows: Sequence[Row]) -> pd.DataFrame:
    """The rows in their order, with each criterion's difference from its best among those without flaws."""
    import pandas as pd

    table = pd.DataFrame([asdict(row) for row in rows], columns=list(Row.__dataclass_fields__))
    sound = table[table["flaws"] == ""] if (table["flaws"] == "").any() else table
    for criterion in ("aic", "bic"):
        after = list(table.columns).index(criterion) + 1
        table.insert(after, f"delta_{criterion}", table[criterion] - sound[criterion].min())
    return table
