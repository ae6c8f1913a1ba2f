"""The tail of a phase-type model: its class, and its exact asymptote."""

import itertools
import math
from string import Template
from typing import Any

import numpy as np

from siph.arrays import Array
from siph.caching import cached_property
from siph.families import look_up
from siph.intensities import FITTED_INTENSITIES, Intensity
from siph.intensities.base import Growth
from siph.models import tail_text
from siph.models.scaled import ScaledLaw
from siph.models.tails import Tail
from siph.numerics.logs import softplus
from siph.scalings import JOINT_SCALINGS, Scaling
from siph.scalings.base import FastDecay, PowerDecay


class ScaledTail(Tail):
    """The tail that follows from the growth of H, the decay of L and the slowest phases."""

    _line: ScaledLaw

    def __init__(self, line: ScaledLaw) -> None:
        self._decay = line.scaling.decay()
        kind, index = _classify(line.intensity, line.scaling, math.exp(line.phase_type.log_slowest))
        if kind == "regularly_varying" and isinstance(self._decay, FastDecay) and line.log_factor:
            index = (index or 0) * math.exp(min(self._decay.power * line.log_factor, 709))
        super().__init__(line, kind, index)

    @property
    def latex(self) -> str:
        intensity, decay = self._line.intensity, self._decay
        numbers = {name: tail_text.number(value) for name, value in intensity.values.items()}
        written = Template(intensity.template.replace("$eta y", r"$eta\,y")).substitute(numbers)
        growth, shift = intensity.growth(), self._line.log_factor
        clock = (
            tail_text.Clock("y", growth.power) if growth.kind == "power" else tail_text.Clock(written, 1.0)
        )
        if isinstance(decay, PowerDecay):
            log_constant = self._log_constant - decay.power * shift
            return tail_text.power_formula(clock, log_constant, decay.power, self._line.log_cure)
        order = self._order
        log_slope = math.log(decay.slope) + self._line.phase_type.log_slowest + shift
        return tail_text.fast_formula(clock, self._log_constant + order * shift, order, log_slope, decay)

    @property
    def symbolic(self) -> str:
        order = 0 if isinstance(self._decay, PowerDecay) else self._order
        return tail_text.symbolic(self._line.intensity, self._decay, self.kind == "cure", order > 0)

    @cached_property
    def _order(self) -> int:
        return self._line.phase_type.exponential_tail().multiplicity - 1

    @cached_property
    def _log_constant(self) -> float:
        decay, law = self._decay, self._line.phase_type
        if isinstance(decay, PowerDecay):
            # π(-T)^-a e = E[Z^a] / Γ(1 + a)
            return decay.log_constant + law.log_moment(decay.power) - math.lgamma(1 + decay.power)
        # Each derivative of L brings down rate · power · slope · (offset + slope · u)^(power - 1).
        derivative = math.log(decay.rate * decay.power * decay.slope)
        return law.exponential_tail().log_constant + decay.log_constant + self._order * derivative

    def _log_asymptote(self, u: Array) -> Array:
        decay = self._decay
        if isinstance(decay, PowerDecay):
            return np.logaddexp(self._log_constant - decay.power * u, self._line.log_cure)
        log_base = u + math.log(decay.slope) + self._line.phase_type.log_slowest
        if decay.offset:
            log_base = softplus(log_base - math.log(decay.offset)) + math.log(decay.offset)
        with np.errstate(over="ignore"):
            exponent = decay.rate * np.exp(decay.power * log_base)
        return self._log_constant + self._order * (u + (decay.power - 1) * log_base) - exponent

    def _cliff(self) -> Array:
        fast = isinstance(self._decay, FastDecay)
        return self._line.center + np.arange(0, 19 * fast, 0.7) / self._decay.power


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
    clock = look_up(FITTED_INTENSITIES, intensity, "intensity")
    mixing = look_up(JOINT_SCALINGS, scaling, "scaling")

    def members(family: Any) -> list[Any]:
        ends = [(p.typical[0], 0.93 * p.typical[1]) for p in family.parameters]
        return [family(*values) for values in itertools.product(*ends)]

    margins = [member if isinstance(member, Scaling) else member.marginal(0)[0] for member in members(mixing)]
    kinds = {_classify(one, other, 1.0)[0] for one, other in itertools.product(members(clock), margins)}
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
