"""The outcome of a fit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from siph.errors import ModelError, SiphError
from siph.fitting.report import check_parts, lifetimes_of, model_parts, note_parts, quantile_table
from siph.fitting.spec import AnySpec, spec_for
from siph.fitting.summary import Part, Summary
from siph.fitting.tail_check import TailCheck
from siph.models.saving import from_dict

REASONS = {
    "converged": "The fit converged.",
    "limit": "The fit converged with a parameter at a limit.",
    "max_iter": "The fit reached its cap on iterations unconverged. Raise the cap, or continue from it.",
    "stopped": "The fit was stopped before converging. This is the best model so far.",
    "loaded": "The model was loaded, not fitted to these data here. Continue from it to fit it.",
}


@dataclass(frozen=True)
class FitResult:
    """A fitted model with its record.

    Attributes:
        model: A `Model`, a `JointModel` for joint data, or a classical law.
        loglik: The log-likelihood of `model` on the data, in the user's units.
        n_params: The number of identifiable parameters.
        history: The log-likelihood after each iteration of the winning start. It ends at `loglik`.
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
    """

    model: Any = field(repr=False)
    spec: AnySpec
    loglik: float
    n_params: int
    n_obs: float
    status: str
    notes: tuple[str, ...]
    history: tuple[float, ...] = field(repr=False)
    at_limit: tuple[str, ...] = field(repr=False)
    fingerprint: str = field(repr=False)
    method: str = field(repr=False)
    seed: int = field(repr=False)
    starts: int | None = field(repr=False)
    max_iter: int = field(repr=False)
    continued: bool = field(default=False, repr=False)
    names: tuple[str, ...] = field(default=(), repr=False)
    profile: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)
    flaws: tuple[str, ...] = field(default=(), repr=False)
    tail_check: TailCheck | None = field(default=None, repr=False)
    population: str = field(default="", repr=False)

    def __repr__(self) -> str:
        return f"<FitResult {self.spec.label}: {self._scores}; {', '.join((self.status, *self.doubts))}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def summary(self) -> Summary:
        """What goes into a report: the scores, parameters, tail, quantiles and notes.

        Returns:
            Text, which a notebook shows as HTML.
        """
        whom = [self.population] * bool(self.population) + ["at the mean covariates"] * bool(self.profile)
        margins = lifetimes_of(self.model, self.profile)
        names = self.names or [f"Lifetime {index + 1}" for index in range(len(margins))]
        tables = [
            quantile_table(one, ", ".join([name, *whom])) for name, one in zip(names, margins, strict=True)
        ]
        return Summary([*self.description(), *tables, *note_parts(self.notes)])

    def description(self) -> list[Part]:
        """The parts of `summary` that describe the fit itself."""
        return [
            ("Model", f"{self.spec.label}; {self.n_params} parameters, {self.n_obs:,.10g} observations"),
            ("Fit", self._scores),
            ("Status", self.reason),
            *check_parts(self.tail_check),
            *model_parts(self.model, self.names, self.profile),
        ]

    @property
    def _scores(self) -> str:
        return f"log-likelihood {self.loglik:,.4f}, AIC {self.aic:,.2f}, BIC {self.bic:,.2f}"

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2 · `n_params` - 2 · `loglik`. Lower is better."""
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian criterion, `n_params` · log `n_obs` - 2 · `loglik`. Lower is better."""
        return self.n_params * math.log(self.n_obs) - 2 * self.loglik

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why not to trust it although it may have converged: its `flaws`, and a failed tail check."""
        failed = self.tail_check is not None and not self.tail_check.passed
        return (*self.flaws, *["fails the tail check"] * failed)

    @property
    def reason(self) -> str:
        """Why the fit ended, in words."""
        return REASONS[self.status]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON values."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        lists = {name: list(value) for name, value in values.items() if isinstance(value, tuple)}
        return (
            values
            | lists
            | {
                "model": self.model.to_dict(),
                "spec": self.spec.keywords(),
                "clustered": self.spec.clustered,
                "tail_check": self.tail_check and self.tail_check.to_dict(),
            }
        )

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> FitResult:
        """Read back what `to_dict` wrote."""
        try:
            model = from_dict(saved["model"])
            result = cls(
                model=model,
                spec=replace(
                    spec_for(model.dimension, saved["spec"]), clustered=bool(saved.get("clustered"))
                ),
                history=tuple(map(float, saved["history"])),
                starts=None if saved["starts"] is None else int(saved["starts"]),
                n_obs=saved["n_obs"] + 0,
                loglik=float(saved["loglik"]),
                tail_check=TailCheck.from_dict(saved["tail_check"]) if saved.get("tail_check") else None,
                population=str(saved.get("population", "")),
                flaws=tuple(map(str, saved.get("flaws", ()))),
                names=tuple(map(str, saved.get("names", ()))),
                profile={str(name): float(mean) for name, mean in dict(saved.get("profile", {})).items()},
                continued=bool(saved.get("continued")),
                **{name: tuple(map(str, saved[name])) for name in ("notes", "at_limit")},  # type: ignore[arg-type]
                **{name: int(saved[name]) for name in ("n_params", "seed", "max_iter")},  # type: ignore[arg-type]
                **{name: str(saved[name]) for name in ("status", "fingerprint", "method")},  # type: ignore[arg-type]
            )
            if result.status not in REASONS or not math.isfinite(result.bic):
                raise ValueError("its status or log-likelihood is not valid")
        except SiphError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise ModelError(f"The saved fit is damaged ({error}). Save it again, or fit anew.") from None
        return result
