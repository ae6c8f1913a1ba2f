"""How groups differ over their whole range."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Mask
from siph.diagnostics import FittedLaw, empirical, spans_decades, value_range
from siph.fits import Fit
from siph.models import AnyModel
from siph.uncertainty.draws import heartbeat_for

_LEVEL, _PROFILES, _VALUES = 0.95, 6, 120


class Gap(NamedTuple):
    """A group's survival less the first group's `at` some values. Without draws, the limits are NaN."""

    at: Array
    fitted: Array
    low: Array
    high: Array
    observed: Array


def survival_gaps(
    fit: Fit,
    members: Mapping[str, Mask],
    lifetime: int = 0,
    intervals: bool = True,
    callback: Callable[[], object] | None = None,
) -> list[Gap]:
    """For each set of rows after the first, over the range of the data and on the scale of the fit."""
    data, heartbeat = fit.own_data().marginal(lifetime), heartbeat_for(callback)
    log = spans_decades(whole := empirical(data))
    at = (np.geomspace if log else np.linspace)(*value_range(whole, log), _VALUES)
    parts = [data.subset(rows) for rows in members.values()]
    seen = [empirical(rows) for rows in parts]
    laws = [
        FittedLaw(fit.model.marginal(lifetime), rows, own.start, _PROFILES).up_to(own.stop)
        for rows, own in zip(parts, seen, strict=True)
    ]

    def gaps(model: AnyModel) -> Array:
        curves = np.array([law.of(model.marginal(lifetime)).sf(at) for law in laws])
        return np.asarray(curves[1:] - curves[0])

    fitted, draws = gaps(fit.model), fit.draws(_LEVEL, callback) if intervals else None
    low = high = np.full(fitted.shape, np.nan)
    if draws is not None:
        low, high, *_ = draws.interval(fitted, draws.measure(gaps, fitted.shape, heartbeat), _LEVEL)
    observed = [own.sf(at) - seen[0].sf(at) for own in seen[1:]]
    return [Gap(at, *rows) for rows in zip(fitted, low, high, observed, strict=True)]
