"""The class of a model's tail and its exact asymptote."""

from __future__ import annotations

import itertools
import math
from functools import cached_property
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from siph.arrays import Array
from siph.families import look_up
from siph.intensities import INTENSITIES, Intensity
from siph.intensities.base import Growth
from siph.models import tail_text
from siph.numerics.logs import softplus
from siph.scalings import SCALINGS, CorrelatedGamma, Scaling
from siph.scalings.base import FastDecay, PowerDecay

if TYPE_CHECKING:
    from siph.models.univariate import Model


class Tail:
    """How S(y) behaves as y grows.

    Attributes:
        kind: `slowly_varying`, `regularly_varying`, `lognormal_type`, `weibull_type`, `exponential`,
            `gumbel` or `cure`.
        index: The index of regular variation or the Weibull shape, or None where there is neither.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._decay = model.scaling.effective().decay()
        self.kind, self.index = _classify(
            model.intensity, model.scaling, math.exp(model.phase_type.log_slowest)
        )
        if self.kind == "regularly_varying" and isinstance(self._decay, FastDecay) and model.log_factor:
            self.index = (self.index or 0) * math.exp(min(self._decay.power * model.log_factor, 709))
        if self.index and math.isclose(self.index, nearest := round(min(self.index, 1e6)), rel_tol=1e-12):
            self.index = float(nearest)  # so that rounding does not decide whether a moment is finite

    def __repr__(self) -> str:
        return f"Tail(kind={self.kind!r}, index={self.index})"

    @property
    def label(self) -> str:
        """The class in words."""
        return tail_text.LABELS[self.kind]

    @property
    def moment_limit(self) -> float:
        """Moments of a lower order are finite, and the others infinite."""
        if self.kind == "regularly_varying":
            return self.index or 0.0
        return 0.0 if self.kind in ("slowly_varying", "cure") else math.inf

    @property
    def sentence(self) -> str:
        """The class, the index and which moments are finite, in plain words."""
        return tail_text.sentence(self.kind, self.index, self._model.cure_fraction)

    def logsf(self, y: Any) -> Any:
        """The log of the asymptote."""
        return self._model._evaluate(
            lambda y, shift: self._log_asymptote(self._model._clock(y, shift)[0]), y, None
        )

    @cached_property
    def onset(self) -> float:
        """The point beyond which the asymptote stays within 10% of the exact survival function.

        It is infinite when no float is that far out, or when S is below exp(-1e8) before they agree.
        """
        law = self._model._law
        first = float(law.quantile(np.array([max(-1e-3, law.log_cure / 1e3)]))[0])
        gaps = 2.0 * np.expm1(np.arange(0, 11, 0.25))
        u = first + gaps[: 1 + np.searchsorted(gaps, 2e3)]
        if isinstance(self._decay, FastDecay):  # log S grows exponentially, so long steps would leap past it
            u = np.union1d(u, law.center + np.arange(0, 19, 0.7) / self._decay.power)
        # Look a stretch at a time: the far ones are costly, and not needed once the two agree closely.
        wrong = np.empty(0, bool)
        for stretch in np.array_split(u, len(u) // 3):
            error = self._log_ratio(stretch)
            wrong = np.append(wrong, _outside_ten_percent(error[~np.isnan(error)]))
            settled = stretch[0] > law.center and np.abs(error).max() < 0.02
            if np.isnan(error).any() or settled:
                break
        if not wrong.any():
            return 0.0
        last = np.flatnonzero(wrong)[-1]
        if last == len(wrong) - 1:
            return math.inf
        low, high = u[last], u[last + 1]
        for _ in range(4):
            between = np.linspace(low, high, 33)
            last = np.flatnonzero(_outside_ten_percent(self._log_ratio(between[:-1]))).max(initial=0)
            low, high = between[last], between[last + 1]
        return float(self._model._time(np.array(high)))

    @property
    def latex(self) -> str:
        """The asymptote with its numbers, in LaTeX."""
        intensity, decay = self._model.intensity, self._decay
        numbers = {name: tail_text.number(value) for name, value in intensity.values.items()}
        written = Template(intensity.template.replace("$eta y", r"$eta\,y")).substitute(numbers)
        growth, shift = intensity.growth(), self._model.log_factor
        clock = (
            tail_text.Clock("y", growth.power) if growth.kind == "power" else tail_text.Clock(written, 1.0)
        )
        if isinstance(decay, PowerDecay):
            log_constant = self._log_constant - decay.power * shift
            return tail_text.power_formula(clock, log_constant, decay.power, self._model._law.log_cure)
        order = self._order
        log_slope = math.log(decay.slope) + self._model.phase_type.log_slowest + shift
        return tail_text.fast_formula(clock, self._log_constant + order * shift, order, log_slope, decay)

    @property
    def symbolic(self) -> str:
        """The form of the asymptote in LaTeX, with D, b and c for positive constants."""
        order = 0 if isinstance(self._decay, PowerDecay) else self._order
        return tail_text.symbolic(self._model.intensity, self._decay, self.kind == "cure", order > 0)

    @cached_property
    def _order(self) -> int:
        return self._model.phase_type.exponential_tail().multiplicity - 1

    @cached_property
    def _log_constant(self) -> float:
        decay, law = self._decay, self._model.phase_type
        if isinstance(decay, PowerDecay):
            # π(-T)^-a e = E[Z^a] / Γ(1 + a)
            return decay.log_constant + law.log_moment(decay.power) - math.lgamma(1 + decay.power)
        # Each derivative of L brings down rate · power · slope · (offset + slope · u)^(power - 1).
        derivative = math.log(decay.rate * decay.power * decay.slope)
        return law.exponential_tail().log_constant + decay.log_constant + self._order * derivative

    def _log_asymptote(self, u: Array) -> Array:
        decay, u = self._decay, np.clip(u, -1e250, 1e250)
        if isinstance(decay, PowerDecay):
            return np.logaddexp(self._log_constant - decay.power * u, self._model._law.log_cure)
        log_base = u + math.log(decay.slope) + self._model.phase_type.log_slowest
        if decay.offset:
            log_base = softplus(log_base - math.log(decay.offset)) + math.log(decay.offset)
        with np.errstate(over="ignore"):
            exponent = decay.rate * np.exp(decay.power * log_base)
        return self._log_constant + self._order * (u + (decay.power - 1) * log_base) - exponent

    def _log_ratio(self, u: Array) -> Array:
        """log(asymptote / exact), or NaN where the logs are too large for their difference to be known."""
        exact = self._model._law.log_survival(u)
        known = exact > -1e8
        return np.where(known, self._log_asymptote(u) - np.where(known, exact, 0), np.nan)


def _outside_ten_percent(log_ratio: Array) -> Any:
    return (log_ratio > math.log(1.1)) | (log_ratio < math.log(0.9))


def _classify(intensity: Intensity, scaling: Scaling, slowest: float) -> tuple[str, float | None]:
    if scaling.cure_fraction:
        return "cure", None
    growth: Growth = intensity.growth()
    decay = scaling.effective().decay()
    if isinstance(decay, PowerDecay):
        if growth.kind == "power":
            return "regularly_varying", decay.power * growth.power
        return ("slowly_varying", None) if growth.kind == "logarithmic" else ("exponential", 1.0)
    if growth.kind == "exponential":
        return "gumbel", None
    shape = growth.power * decay.power
    is_one = math.isclose(shape, 1, rel_tol=1e-12)
    if growth.kind == "power":
        return ("exponential", 1.0) if is_one else ("weibull_type", shape)
    if is_one:
        return "regularly_varying", decay.rate * (decay.slope * slowest) ** decay.power * growth.rate
    return ("slowly_varying" if shape < 1 else "lognormal_type"), None


def tail_classes(intensity: str, scaling: str) -> str:
    """The class, or the possible classes, of a pair of families, before their parameters are known."""
    clock = look_up(INTENSITIES, "weibull" if intensity == "fractional" else intensity, "intensity")
    mixing = look_up(SCALINGS, "gamma" if scaling == CorrelatedGamma.name else scaling, "scaling")

    def members(family: Any) -> list[Any]:
        ends = [(p.typical[0], 0.93 * p.typical[1]) for p in family.parameters]
        return [family(*values) for values in itertools.product(*ends)]

    kinds = {_classify(*pair, 1.0)[0] for pair in itertools.product(members(clock), members(mixing))}
    if kinds == {"slowly_varying", "lognormal_type"}:
        kinds.add("regularly_varying")  # on the boundary between the two
    labels = [
        label.lower() if kind != "weibull_type" else label
        for kind, label in tail_text.LABELS.items()
        if kind in kinds
    ]
    text = (
        labels[0] if len(labels) == 1 else f"{', '.join(labels[:-1])} or {labels[-1]}, as the parameters fall"
    )
    return (text[0].upper() + text[1:]).replace("gumbel", "Gumbel")
