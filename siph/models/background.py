"""Death from the causes that everyone meets, and how it is added to a model of the excess."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Indices, as_floats
from siph.caching import cached_property
from siph.data.lifetimes import Lifetimes
from siph.data.mortality import People
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.arguments import PERSON, covariate_matrix
from siph.models.cohorts import Cohorts
from siph.models.combination import Combination
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw, exp
from siph.models.minimum import Minimum
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved

_MOST_STEPS = 10_000


class Background(Distribution, kind="background"):
    """The lifetime by a mortality table of one of some `lives`: the one at position `which`.

    Without `which`, the covariate `PERSON` holds that position.
    """

    def __init__(self, lives: People | Cohorts, which: int | None = None) -> None:
        self._lives, self._which = lives, which

    def __repr__(self) -> str:
        name = self._lives.name if isinstance(self._lives, Cohorts) else self._lives.table.name
        return f"<Background mortality by {name!r:.80}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Background) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(repr(self))

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """`PERSON`, unless it is about one person or cohort."""
        return (PERSON,) if self._which is None else ()

    @property
    def has_background(self) -> bool:
        """It is nothing else."""
        return True

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._log_hazard(y, covariates) + self.logsf(y, covariates)

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        y = np.maximum(as_floats(y, "y", ModelError), 0)
        with np.errstate(over="ignore"):
            return np.minimum(-self._lives.cumulative(y, self._position(covariates)), 0)[()]

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        return log1mexp(self.logsf(y, covariates))[()]

    def tail(self) -> Tail:
        """It is exponential, since the hazard of the table's oldest age goes on."""
        step, curve = self._tabulated
        rate = (curve[-1] - curve[-2]) / step
        constant = rate * step * (len(curve) - 1) - curve[-1]
        latex = rf"{tail_text.factor(constant)}\exp\left(-{tail_text.factor(math.log(rate))}y\right)"
        formulas = tail_text.START + latex, tail_text.START + r"D\,\exp(-b\,y)"
        return StatedTail(
            self._line, "exponential", 1.0, lambda u: constant - rate * exp(u), lambda: formulas
        )

    def given(self, covariates: Covariates) -> Background:
        """The lifetime of one person or cohort."""
        return Background(self._lives, int(np.ravel(self._position(covariates))[0]))

    def times(self, multiplier: float) -> Background:
        """With this factor on the table's hazards."""
        return self if multiplier == 1 else Background(self._lives.times(multiplier), self._which)

    def to_dict(self) -> Json:
        """Its cumulative hazard at equal steps, so that the table is not needed to read it back."""
        step, curve = self._tabulated
        return saved("background", since=4, table=self._cohorts[0].name, step=step, cumulative=curve.tolist())

    @classmethod
    def added_to(cls, model: Distribution, data: Lifetimes) -> Distribution:
        """See `all_causes`."""
        return all_causes(model, data)

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Background:
        step, curve = spec.number("step"), np.array(spec.numbers("cumulative")[: _MOST_STEPS + 1])
        rising = 1 < len(curve) <= _MOST_STEPS and curve[0] == 0 and (np.diff(curve) >= 0).all()
        if not (rising and curve[-2] < curve[-1] < math.inf and 0 < step < math.inf):
            raise ValueError("its background mortality is not valid")
        return cls(Cohorts(step, curve[None, None], np.ones((1, 1)), spec.text("table")), 0)

    @cached_property
    def _cohorts(self) -> tuple[Cohorts, int]:
        lives, which = self._lives, self._which or 0
        if isinstance(lives, Cohorts):
            return lives, which
        return Cohorts.of(lives, [(np.arange(len(lives)) == which) * 1.0]).times(lives.multiplier), 0

    @property
    def _tabulated(self) -> tuple[float, Array]:
        cohorts, which = self._cohorts
        return cohorts.step, cohorts.curves[which]

    @cached_property
    def _line(self) -> LineLaw:
        step, curve = self._tabulated
        return LogScale(self, math.log(step * max(int(np.searchsorted(curve, math.log(2))), 1)))

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        y = as_floats(y, "y", ModelError)
        logs = np.log(self._lives.hazard(np.clip(y, 0, 1e200), self._position(covariates)))
        return np.where(y >= 0, logs, np.where(y < 0, -np.inf, np.nan))[()]

    def _position(self, covariates: Covariates) -> Indices:
        if self._which is not None or covariates is None:
            return np.array(self._which or 0)
        return covariate_matrix(covariates, (PERSON,))[..., 0].astype(np.intp)


def with_background(model: Distribution, background: Background) -> Distribution:
    """The first of `model`'s lifetime and the `background`'s, each part with its own multiplier."""
    if isinstance(model, Combination) and model._multipliers != {1.0}:
        return model.made_of([with_background(part, background) for part in model.components])
    (multiplier,) = model._multipliers
    return Minimum([model, background.times(multiplier)])


def all_causes(model: Distribution, data: Lifetimes) -> Distribution:
    """`model` with each row's own background mortality, if `data` have a table and `model` has none yet."""
    if data.people is None or model.has_background:
        return model
    return with_background(model, Background(data.people))


def excess_of(model: Distribution) -> Distribution:
    """The model that `with_background` was given."""
    if not (isinstance(model, Combination) and model.has_background):
        return model
    if (
        isinstance(model, Minimum)
        and len(model.components) == 2
        and isinstance(model.components[1], Background)
    ):
        return model.components[0]
    return model.made_of([excess_of(part) for part in model.components])
