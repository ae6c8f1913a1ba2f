"""A band around a fit's survival curve."""

from collections.abc import Callable

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, empirical, value_range
from siph.fits import Fit
from siph.models import AnyModel
from siph.uncertainty.bands import Band
from siph.uncertainty.draws import heartbeat_for
from siph.uncertainty.estimates import fit_of

LEVEL = 0.95
_PROFILES = 6


def survival_band(
    data: Lifetimes,
    fit: Fit,
    lifetime: int = 0,
    rows: Mask | None = None,
    callback: Callable[[], object] | None = None,
) -> Band:
    """Pointwise 95% limits of the fitted curve of all or some `rows`, over the data and well beyond."""
    own = data.marginal(lifetime)
    low, end = value_range(seen := empirical(own), log=True)
    far = max(end * (end / low) ** 0.25, 1.2 * end)
    values = np.union1d(np.geomspace(low, far, 60), np.linspace(low, 1.2 * end, 30))
    if rows is not None:
        seen = empirical(own := own.subset(rows))
    law = FittedLaw(fit.model.marginal(lifetime), own, seen.start, most=_PROFILES).up_to(seen.stop)

    def curve(model: AnyModel) -> Array:
        return law.of(model.marginal(lifetime)).sf(values)

    draws, fitted = fit_of(data, fit).draws(LEVEL, callback), law.sf(values)
    found = draws.interval(fitted, draws.measure(curve, values.shape, heartbeat_for(callback)), LEVEL)
    return Band(values, fitted, found.low, found.high)
