"""The contract that every kind of fit meets, and all that follows from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self, TypeVar, cast

import numpy as np

from siph import report
from siph.arrays import Covariates
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import CurveCheck, TailCheck, curve_check, empirical, tail_check, with_population
from siph.diagnostics.outliers import Outliers, outliers
from siph.errors import FitError, ModelError
from siph.fits.populations import OBSERVED, checked_population, for_profile, population_for
from siph.models.distribution import Distribution
from siph.models.joint import AnyModel
from siph.saved import Json, Saved
from siph.uncertainty.draws import Draws, Heartbeat, draws_for, heartbeat_for
from siph.uncertainty.estimates import Estimate
from siph.uncertainty.parameters import Parameters
from siph.uncertainty.resampling import Refit
from siph.workers import busy

if TYPE_CHECKING:
    import pandas as pd

    from siph.fits.single import FitResult

Value = TypeVar("Value")
KINDS: dict[str, type[Fit]] = {}  # the classes that read saved fits, by their `kind`


class Contender(NamedTuple):
    """One fit's part in an automatic answer.

    Attributes:
        name: Its label, which says so if it was fitted to the tail alone.
        result: The fit. That of a tail alone belongs to data with the rest censored, and says nothing below.
        threshold: Where its data start: 0 for a fit to all of them.
        weights: Its weight in the body, then beyond each of the answer's thresholds.
    """

    name: str
    result: FitResult
    threshold: float
    weights: tuple[float, ...]

    @property
    def weight(self) -> float:
        """Its weight in the far tail."""
        return self.weights[-1]


class Recipe(NamedTuple):
    """How to make a fit again: `siph.<function>(data, **keywords)`, continued from `start` if there is one.

    Without a `function`, `start` is the model as it stands. `caution` says why the result may differ.
    """

    function: str
    keywords: Mapping[str, object]
    start: AnyModel | None = None
    caution: str = ""


class Fit(ABC):
    """What `siph.fit` and `siph.fit_auto` return: a model with its data, its draws and its doubts.

    `model` is on the scale of the likelihood: ground-up under truncation, and of the excess over any
    threshold or mortality table. To simulate or price what the file holds, use `distribution()`.

    Attributes:
        data: What it was fitted to. It is None only for a result that was loaded without its data.
        model: A `Distribution`, or a `JointModel` for joint data.
        loglik: The log-likelihood of `model` on the data, in the user's units.
        notes: What the user should know about the data and the fit.
        contenders: The fits that it weighs, if it weighs any.
        kind: Its name in a saved workspace.
    """

    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        KINDS[cls.kind] = cls

    if TYPE_CHECKING:  # a kind of fit gives each as a field or as a property

        @property
        def data(self) -> Lifetimes | None: ...
        @property
        def model(self) -> AnyModel: ...
        @property
        def loglik(self) -> float: ...
        @property
        def notes(self) -> tuple[str, ...]: ...
        @property
        def seed(self) -> int: ...
        @property
        def tail_check(self) -> TailCheck | None: ...
        @property
        def contenders(self) -> tuple[Contender, ...]: ...

    @property
    @abstractmethod
    def label(self) -> str:
        """A short name in plain words."""

    @property
    @abstractmethod
    def headline(self) -> tuple[str, ...]:
        """What it found about the tail, in a line or a few."""

    @property
    @abstractmethod
    def doubts(self) -> tuple[str, ...]:
        """Why not to trust it, if anything."""

    @property
    @abstractmethod
    def outcome(self) -> Hashable:
        """What it fitted and how it ended. Two fits with the same outcome and model are one and the same."""

    @property
    def whole_model(self) -> AnyModel:
        """`model` with any background mortality, that of all the rows together. This is the one to save."""
        if self.data is None or self.data.people is None:
            return self.model
        return with_population(self.model.marginal(0), self.data)

    @property
    def record(self) -> FitResult | None:
        """Itself, if it has a spec, a status and an AIC, and so can be ranked."""
        return None

    @property
    def components(self) -> Mapping[str, FitResult]:
        """The fits of one model whose parameters are its own, by group. The key "" stands for all rows."""
        return {}

    @property
    def candidates(self) -> tuple[FitResult, ...]:
        """The other fits to the same data that were made on the way, ranked by AIC."""
        return ()

    @property
    def can_continue(self) -> bool:
        """Whether it is short of a maximum. It then has no intervals, until `siph.fit` goes on from it."""
        return self.record is not None and not self.record.at_maximum

    @property
    def check(self) -> TailCheck | None:
        """`tail_check`, or a new one for a fit that was saved without. None if the data are missing too."""
        if self.tail_check is not None or self.data is None:
            return self.tail_check
        return self._kept("check", lambda: tail_check(self.data, self.model))

    @property
    def curve_check(self) -> CurveCheck | None:
        """How it agrees with the data's own curve, for all rows and each group. None without the data."""
        if (data := self.data) is None:
            return None
        return self._kept("curve check", lambda: curve_check(data, self.model))

    @property
    def outliers(self) -> Outliers | None:
        """The one or two values that stand far from the rest, if any do."""
        return None if self.data is None else self._kept("outliers", lambda: outliers(self.own_data()))

    @property
    def shapes(self) -> Mapping[str, float]:
        """If groups may have shapes of their own, how far each does: from 0, the common shape, to 1."""
        return {}

    @abstractmethod
    def with_data(self, data: Lifetimes) -> Self:
        """The fit with its data, or a `DataError` if it was not fitted to these."""

    @abstractmethod
    def recipe(self) -> Recipe:
        """How to make it again."""

    @abstractmethod
    def scores(self) -> Json:
        """How it fits and how it ended, as `siph fit --json` prints them."""

    @abstractmethod
    def to_dict(self) -> Json:
        """Everything but the data, as plain JSON values."""

    @classmethod
    @abstractmethod
    def from_dict(cls, saved: Mapping[str, object], data: Lifetimes) -> Self:
        """Read back what `to_dict` wrote of a fit to `data`."""

    @classmethod
    def _saved_class(cls, saved: Saved) -> type[Self]:
        """This class, or the one derived from it whose `kind` is saved."""
        found = KINDS[saved.text("kind", cls.kind)]
        if not issubclass(found, cls):
            raise TypeError(f"it is of the kind {found.kind!r}")
        return found

    def own_data(self) -> Lifetimes:
        """`data`, or a `FitError` if it was loaded without them."""
        if self.data is None:
            raise FitError("This fit was loaded without its data. Use fit.with_data(data) first.")
        return self.data

    def distribution(
        self, population: str = OBSERVED, *, lifetime: int = 0, profile: Covariates = None
    ) -> Distribution:
        """The distribution that `siph.answer` speaks of: in the user's amounts, averaged over the rows.

        Use this to simulate or to price. After `entry=`, `model` also has the small values that could not
        be seen, so a layer's cost for each of its losses is too low for those in the file. After
        `excess_over=`, `model` is of the excess.

        Args:
            population: "observed" for those that could be in the file, "above" for those above the
                threshold, or "ground-up" to include those that truncation hid.
            lifetime: Which of joint lifetimes, counted from 0.
            profile: Covariate values or levels, by name, in place of the rows. It is for those above any
                threshold. Under a mortality table it may also name the age and the sex.

        Examples:
            >>> import siph
            >>> fit = siph.fit(siph.Lifetimes([11, 12, 13, 16], entry=10), law="exponential")
            >>> round(fit.distribution().mean(), 3), round(fit.model.mean(), 3)
            (13.0, 3.0)
        """
        data, model = self.own_data().marginal(lifetime), self.model.marginal(lifetime)
        profile, data = for_profile(model, data, profile)
        found = population_for(
            model if profile is None else model.given(profile),
            data,
            empirical(data),
            checked_population(population),
        )
        if profile is not None:
            found = found.above
        return found.base if found.is_whole else found

    def draws(self, level: float = 0.95, callback: Callable[[], object] | None = None) -> Draws:
        """The models behind its intervals at `level`. They are drawn when first needed, and kept.

        Args:
            callback: Called many times a second. Return True to give up, with a `FitError`.
        """
        count, heartbeat = draws_for(level), heartbeat_for(callback)
        self._require_a_maximum()
        with busy():
            return self._kept(("draws", self._draws_key(level)), lambda: self._draw(count, level, heartbeat))

    def refitter(self) -> Refit:
        """A function that fits the same model to other rows, for the bootstrap."""
        raise ModelError(f"{self.label} fits are not bootstrapped. Use siph.estimate for an interval.")

    def estimates(self, level: float = 0.95, callback: Callable[[], object] | None = None) -> list[Estimate]:
        """Each covariate effect, then the tail index or the cured share: see `siph.intervals`."""
        raise ModelError(
            f"{self.label} fits have no parameters of their own. Use siph.answer for the effects, and "
            "siph.estimate for any other figure."
        )

    def parameters(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each parameter and coefficient: its `estimate`, standard `error`, `low` and `high`.

        The rows have the names that `fixed` takes. The last three are NaN for one that is held, at a limit
        or not determined, and `summary()` says which. π and T have no rows, since many chains give one
        distribution, and an automatic fit has no parameters at all.
        """
        import pandas as pd  # slow to import

        estimates = self.parameter_estimates(level).estimates
        rows = [(one.value, one.error, one.low, one.high) for one in estimates]
        names = pd.Index(report.parameter_names(self, estimates), name="parameter")
        return pd.DataFrame(rows, names, ["estimate", "error", "low", "high"], dtype=float)

    def covariance(self) -> pd.DataFrame:
        """The covariance of `parameters()`, on their scale, from the observed information."""
        import pandas as pd  # slow to import

        estimates, covariance = self.parameter_estimates()
        names = report.parameter_names(self, estimates)
        return pd.DataFrame(covariance, names, names)

    def parameter_estimates(
        self, level: float = 0.95, callback: Callable[[], object] | None = None
    ) -> Parameters:
        """What `parameters()` and `covariance()` hold, with the method and any note for each."""
        self._require_a_maximum()
        return self._kept(("parameters", level), lambda: self._parameters(level, heartbeat_for(callback)))

    def summary(self) -> report.Summary:
        """What goes into a report: what it found, its checks, its parameters or weights, quantiles and notes.

        Returns:
            Text, which a notebook shows as HTML.
        """
        return report.Summary([*self.description(), *self._quantile_tables(), *report.note_parts(self.notes)])

    def description(self) -> list[report.Part]:
        """The parts of `summary` that describe the fit itself."""
        return report.description(self)

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @abstractmethod
    def _draw(self, count: int, level: float, heartbeat: Heartbeat) -> Draws: ...

    @abstractmethod
    def _quantile_tables(self) -> Sequence[report.Table]: ...

    def _draws_key(self, level: float) -> float:
        """Levels with the same key share their draws."""
        return level

    def _parameters(self, level: float, heartbeat: Heartbeat) -> Parameters:
        return Parameters([], np.empty((0, 0)))

    def _require_a_maximum(self) -> None:
        if self.can_continue:
            raise FitError(
                "This model is not at a maximum of the likelihood, so its uncertainty cannot be measured. "
                "Continue the fit first."
            )

    def _kept(self, key: Hashable, work: Callable[[], Value]) -> Value:
        """`work()`, done once for this fit. No lock is held, so that no other thread's fit has to wait."""
        known = vars(self).setdefault("_known", {})
        if key not in known:
            known.setdefault(key, work())
        return cast(Value, known[key])
