"""The fit of one model to all the rows."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Self

from siph import report
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import has_hazards
from siph.errors import DataError, SiphError
from siph.fits.contract import Fit, Recipe
from siph.fitting.job import Job, PreparedData
from siph.fitting.record import Record, saved_record
from siph.fitting.spec import LawSpec
from siph.models.joint import AnyModel
from siph.saved import Json, Saved, reading
from siph.uncertainty.draws import Draws, Heartbeat, heartbeat_for
from siph.uncertainty.estimates import Estimate
from siph.uncertainty.parameters import Parameters, effects_and_tails, parameter_estimates
from siph.uncertainty.plausible import around_fit
from siph.uncertainty.resampling import Refit, refit

# A law whose log-likelihood is this close to a one-phase model's is that model.
_SAME_LOGLIK = 0.01


@dataclass(frozen=True)
class FitResult(Record, Fit):
    """A fitted model with its record: the `Fit` that `siph.fit` returns.

    Attributes:
        model: A `Model`, a `JointModel` for joint data, or a classical law. Under truncation it is
            ground-up, and with a threshold or a mortality table it is of the excess: `distribution()` is
            what the file holds. With causes it is a `Minimum`.
        loglik: The log-likelihood of `model` on the data, in the user's units.
        n_params: The number of identifiable parameters.
        history: The log-likelihood after each iteration of the winning start, shifted at each change of
            grid or sample so that it ends at `loglik`. Its steps are the solver's gains, but its earlier
            values are not exact log-likelihoods.
        status: `converged`, `limit`, `max_iter` or `stopped`.
        notes: What the user should know about the data and the fit.
        at_limit: The parameters that ran to a limit, such as `scaling.alpha`.
        fingerprint: That of the data. Only fits with equal fingerprints can be ranked together.
        continued: Whether it started from `init`, so that the options and the seed alone do not repeat it.
        names: What the data call their lifetimes.
        profile: The mean of each covariate, at which the summary describes the model.
        flaws: `spike` or `too many parameters`, which make `loglik` flatter the fit. `notes` explain them.
        tail_check: Observed against expected counts far out. A fit saved by siph 0.1 has none.
        population: Whom the model describes, if not simply the rows: an excess, or also what truncation hid.
        edges: If an automatic fit found heaps in the values, the edges of the bands in which it fitted them.
            `loglik` is that of the values themselves all the same.
        data: What it was fitted to, unless it was loaded without them.
    """

    data: Lifetimes | None = field(default=None, repr=False, compare=False)

    kind = "fit"
    contenders = ()

    def __repr__(self) -> str:
        return f"<FitResult {self.label}: {report.scores(self)}; {', '.join((self.status, *self.doubts))}>"

    @classmethod
    def of(cls, record: Record, data: Lifetimes | None) -> Self:
        """The fit that `record` describes, with the data that it was made on."""
        return cls(**{item.name: getattr(record, item.name) for item in fields(Record)}, data=data)

    @property
    def label(self) -> str:
        """The model's name."""
        return self.spec.label

    @property
    def headline(self) -> tuple[str, ...]:
        """The tail's class and index, if the model is right."""
        return self._kept("headline", lambda: report.model_headline(self))

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why not to trust it although it may have converged: its `flaws`, and any failed check."""
        return (*self.flaws, *report.data_doubts(self))

    @property
    def outcome(self) -> Hashable:
        """The spec, the status and the log-likelihood."""
        return self.spec, self.status, self.loglik

    @property
    def record(self) -> FitResult:
        """Itself."""
        return self

    @property
    def components(self) -> Mapping[str, FitResult]:
        """Itself, for all the rows."""
        return {"": self}

    @property
    def as_law(self) -> FitResult | None:
        """For a one-phase model that is a classical law, the fit of that law, with its usual parameters."""
        return self._kept("as law", self._fit_as_law)

    def with_data(self, data: Lifetimes) -> Self:
        """The fit with its data, or a `DataError` if it was not fitted to these."""
        if self.fingerprint != data.fingerprint:
            raise DataError(
                f"{self.label} was fitted to other data, or with another threshold, censoring or weights. "
                "Pass the data that it was fitted to, or fit it to these."
            )
        require_covariates(data, self.model)
        if self.data is not None:
            return self
        own = with_covariates(data, self.model.covariate_names)
        return self._kept(("with data", own.covariates.tobytes()), lambda: self._owning(own))

    def refitter(self) -> Refit:
        """A function that fits the same model to other rows, starting from this one."""
        self._require_a_maximum()
        return partial(refit, self.spec, self.model)

    def estimates(self, level: float = 0.95, callback: Callable[[], object] | None = None) -> list[Estimate]:
        """Each covariate effect, then the tail index or the cured share: see `siph.intervals`."""
        self._require_a_maximum()
        work = partial(effects_and_tails, self.own_data(), self, level, heartbeat_for(callback))
        return list(self._kept(("estimates", level), work))

    def recipe(self) -> Recipe:
        """The call of `siph.fit`. One that was continued or stopped starts from its own model."""
        keywords = {**self.spec.keywords(), "method": self.method, "seed": self.seed}
        if self.edges:
            return Recipe(
                "", {}, self.model, "This model is one of an automatic fit, which fitted it in bands."
            )
        if not self.continued and self.status != "stopped":
            starts = {"starts": self.starts} if self.starts else {}
            return Recipe("fit", keywords | starts | {"max_iter": self.max_iter})
        if self.at_maximum:
            caution = "This fit was continued from another, so it starts here from the saved parameters."
            return Recipe("fit", keywords, self.model, caution)
        caution = "This model is not a finished fit. To finish it: siph.fit(data, init=model)"
        return Recipe("", {}, self.model, caution)

    def scores(self) -> Json:
        """The log-likelihood, the information criteria, and how it ended."""
        names = ("loglik", "aic", "bic", "n_params", "status", "reason", "method", "flaws")
        return {name: getattr(self, name) for name in names}

    @classmethod
    def from_dict(cls, saved: Mapping[str, object], data: Lifetimes | None = None) -> Self:
        """Read back what `to_dict` wrote, of a fit to `data` if they are at hand."""
        with reading(saved, "fit", "Save it again, or fit anew.") as values:
            result = cls._saved_class(values)._from_saved(values)
        return result if data is None else result.with_data(data)

    @classmethod
    def _from_saved(cls, saved: Saved) -> Self:
        return cls.of(saved_record(saved), None)

    def _owning(self, data: Lifetimes) -> Self:
        return replace(self, data=data)

    def _draw(self, count: int, level: float, heartbeat: Heartbeat) -> Draws:
        return around_fit(self.own_data(), self, count, level, heartbeat)

    def _parameters(self, level: float, heartbeat: Heartbeat) -> Parameters:
        return parameter_estimates(self.own_data(), self, level, heartbeat)

    def _quantile_tables(self) -> list[report.Table]:
        if self.data is not None and has_hazards(self.data) and not self.can_continue:
            return report.interval_quantile_tables(self)
        return report.model_quantile_tables(self)

    def _fit_as_law(self) -> FitResult | None:
        if self.data is None or self.status != "converged":
            return None
        law = self.spec.same_as(self.data)
        if not isinstance(law, LawSpec) or law is self.spec:
            return None
        try:
            record = Job(PreparedData(self.data, edges=self.edges), law).run()
        except SiphError:
            return None
        return FitResult.of(record, self.data) if abs(record.loglik - self.loglik) < _SAME_LOGLIK else None


def require_covariates(data: Lifetimes, model: AnyModel) -> None:
    """Raise a `DataError` if `model` uses a covariate that `data` lack."""
    if missing := [name for name in model.covariate_names if name not in data.covariate_names]:
        raise DataError(f"The model uses covariates that these data lack: {', '.join(missing)}. Add them.")


def with_covariates(data: Lifetimes, names: tuple[str, ...]) -> Lifetimes:
    """`data` with these of their covariates, in this order."""
    if names == data.covariate_names:
        return data
    columns = [data.covariate_names.index(name) for name in names]
    return data.replace(covariates=data.covariates[:, columns], covariate_names=names)
