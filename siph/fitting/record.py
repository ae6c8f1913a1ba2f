"""What the search for one model's maximum found."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

from siph.diagnostics.tail_check import TailCheck
from siph.fitting.spec import AnySpec, spec_for
from siph.models.joint import AnyModel
from siph.models.saving import from_dict
from siph.saved import Json, Saved

REASONS = {
    "converged": "The fit converged.",
    "limit": "The fit converged with a parameter at a limit.",
    "max_iter": "The fit reached its cap on iterations unconverged. Raise the cap, or continue from it.",
    "stopped": "The fit was stopped before converging. This is the best model so far.",
    "loaded": "The model was loaded, not fitted to these data here. Continue from it to fit it.",
}


@dataclass(frozen=True)
class Record:
    """A fitted model with its scores and options. `siph.FitResult` describes the fields."""

    model: AnyModel = field(repr=False)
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
    edges: tuple[float, ...] = field(default=(), repr=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2 · `n_params` - 2 · `loglik`. Lower is better."""
        return 2 * self.n_params - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian criterion, `n_params` · log `n_obs` - 2 · `loglik`. Lower is better."""
        return self.n_params * math.log(self.n_obs) - 2 * self.loglik

    @property
    def at_maximum(self) -> bool:
        """Whether it converged, perhaps with a parameter at a limit."""
        return self.status in ("converged", "limit")

    @property
    def reason(self) -> str:
        """Why the fit ended, in words."""
        return REASONS[self.status]

    def to_dict(self) -> Json:
        """The result as plain JSON values."""
        values = {item.name: getattr(self, item.name) for item in fields(Record)}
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


def saved_record(saved: Saved) -> Record:
    """Read back what `Record.to_dict` wrote, in any release."""
    model, profile = from_dict(saved.part("model").values), saved.part("profile", optional=True)
    spec = spec_for(model.dimension, saved.part("spec").values)
    n_obs = saved.number("n_obs")
    record = Record(
        model=model,
        spec=replace(spec, clustered=saved.flag("clustered")),
        loglik=saved.number("loglik"),
        n_params=saved.whole("n_params"),
        n_obs=int(n_obs) if n_obs.is_integer() else n_obs,
        status=saved.text("status"),
        notes=saved.texts("notes"),
        history=saved.numbers("history"),
        at_limit=saved.texts("at_limit"),
        fingerprint=saved.text("fingerprint"),
        method=saved.text("method"),
        seed=saved.whole("seed"),
        starts=saved.whole("starts") if saved.has("starts") else None,
        max_iter=saved.whole("max_iter"),
        continued=saved.flag("continued"),
        names=saved.texts("names", ()),
        profile={name: profile.number(name) for name in profile.values},
        flaws=saved.texts("flaws", ()),
        tail_check=TailCheck.from_dict(saved.part("tail_check").values) if saved.has("tail_check") else None,
        population=saved.text("population", ""),
        edges=saved.numbers("edges", ()),
    )
    if record.status not in REASONS or not math.isfinite(record.bic):
        raise ValueError("its status or log-likelihood is not valid")
    return record
