"""How strongly a pair of lifetimes depend on each other."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from siph.models import AnyModel, JointModel, known_to_be
from siph.uncertainty.estimates import Estimate, estimate

if TYPE_CHECKING:
    from siph.fits import Fit

MEASURES = ("kendall_tau", "upper_tail_dependence")


def dependence_estimates(fit: Fit) -> list[Estimate]:
    """Kendall's τ and λ_U. A fit that weighs others gives each an interval over them all."""
    if not fit.contenders:
        return [
            Estimate(name, name, 0, value) for name, value in zip(MEASURES, _both(fit.model), strict=True)
        ]
    found = fit._kept("dependence", lambda: estimate(fit.own_data(), fit, _both))
    rows = np.column_stack([found.value, found.error, found.low, found.high]).tolist()
    return [
        Estimate(name, name, 0, value, error, low, high, found.method)
        for name, (value, error, low, high) in zip(MEASURES, rows, strict=True)
    ]


def with_ends(one: Estimate, decimals: int) -> str:
    """A measure, with its interval if it has one."""
    ends = "" if math.isnan(one.low) else f" ({one.low:.2f} to {one.high:.2f})"
    return f"{one.value:.{decimals}f}{ends}"


def _both(model: AnyModel) -> list[float]:
    pair = known_to_be(JointModel, model)
    return [pair.kendall_tau(), pair.upper_tail_dependence()]
