"""A band around a fit's survival curve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from siph.arrays import Mask
from siph.comparison.rows import one_lifetime
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, empirical, value_range
from siph.uncertainty.bands import Band
from siph.uncertainty.figures import estimate

_PROFILES = 6


def survival_band(
    data: Lifetimes,
    fit: Any,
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
    law = FittedLaw(one_lifetime(fit.model, lifetime), own, seen.start, most=_PROFILES)

    def curve(model: Any) -> Any:
        return law.of(one_lifetime(model, lifetime)).up_to(seen.stop).sf(values)

    found: Any = estimate(data, fit, curve, callback=callback)
    return Band(values, found.value, found.low, found.high)
