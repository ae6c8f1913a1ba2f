"""A band around a fit's survival curve."""

from collections.abc import Callable, Sequence

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, b10_life, empirical, value_range
from siph.fits import Fit
from siph.models import AnyModel
from siph.uncertainty.bands import Band
from siph.uncertainty.draws import heartbeat_for
from siph.uncertainty.estimates import fit_of

LEVEL = 0.95
_PROFILES = 6
_ROOM = 2.0  # the factor by which the band passes what it must cover


def survival_band(
    data: Lifetimes,
    fit: Fit,
    lifetime: int = 0,
    rows: Mask | None = None,
    callback: Callable[[], object] | None = None,
    reach: Sequence[float] = (),
) -> Band:
    """Pointwise 95% limits of the fitted curve of all or some `rows`, over the data and well beyond.

    They also cover the B10 life, and any values in `reach`, which are on the scale of the fit.
    """
    own = data.marginal(lifetime)
    low, end = value_range(seen := empirical(own), log=True)
    far = max(end * (end / low) ** 0.25, 1.2 * end)
    values = np.union1d(np.geomspace(low, far, 60), np.linspace(low, 1.2 * end, 30))
    if rows is not None:
        seen = empirical(own := own.subset(rows))
    law = FittedLaw(fit.model.marginal(lifetime), own, seen.start, most=_PROFILES).up_to(seen.stop)
    wanted = [*reach, b10_life(law, end) or low]
    if min(wanted) < low * _ROOM:
        values = np.union1d(values, np.geomspace(min(wanted) / _ROOM, low, 12))
    if max(wanted) * _ROOM > far:
        values = np.union1d(values, np.geomspace(far, max(wanted) * _ROOM, 20))

    def curve(model: AnyModel) -> Array:
        return law.of(model.marginal(lifetime)).sf(values)

    draws, fitted = fit_of(data, fit).draws(LEVEL, callback), law.sf(values)
    found = draws.interval(fitted, draws.measure(curve, values.shape, heartbeat_for(callback)), LEVEL)
    return Band(values, fitted, found.low, found.high)
