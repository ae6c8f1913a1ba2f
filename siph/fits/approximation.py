"""Fitting a model to a distribution instead of data."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.fits.driver import fit
from siph.fits.single import FitResult

# The expected log density is a trapezoid sum over the logit of the probability.
_LOGITS = np.arange(-200, 201) * 0.1
_NOMINAL_SIZE = 10_000
_QUANTILE_FUNCTIONS = (("ppf", "icdf"), ("isf", "iccdf"))


def approximate(distribution: Any, *args: Any, **options: Any) -> FitResult:
    """The model closest to `distribution` in Kullback-Leibler divergence.

    The divergence is taken over the probabilities from 2e-9 to 1 - 2e-9.

    Args:
        distribution: A continuous distribution on the positive numbers: one of siph's, or of SciPy's,
            frozen or new-style.
        args, options: As for `fit`.

    Returns:
        A `FitResult` whose `loglik` is the expected log-likelihood of 10,000 values from `distribution`.

    Examples:
        >>> from scipy import stats
        >>> close = approximate(stats.weibull_min(2), "weibull", "none", 1)
        >>> round(close.model.intensity.eta, 3)
        2.0
    """
    # SciPy's new-style distributions call the quantile functions icdf and iccdf.
    ppf, isf = (getattr(distribution, a, getattr(distribution, b, None)) for a, b in _QUANTILE_FUNCTIONS)
    continuous = hasattr(distribution, "pdf") and not isinstance(distribution, type)
    if not (continuous and callable(ppf) and callable(isf)):
        raise ModelError(
            f"{distribution!r:.60} is not a continuous distribution of one lifetime. Pass a frozen SciPy "
            "distribution such as scipy.stats.lognorm(1), or a siph.Model."
        )
    if getattr(distribution, "dimension", 1) != 1 or getattr(distribution, "coefficients", None):
        raise ModelError(
            "Only one lifetime without covariates can be approximated. Use marginal() or given()."
        )
    try:
        negative = float(distribution.cdf(0))
    except TypeError:
        raise ModelError(
            "The distribution lacks its parameters. Freeze it, as in scipy.stats.gamma(2)."
        ) from None
    if not negative <= 1e-9:
        raise ModelError(f"The distribution has probability {negative:.3g} at or below 0. Use one on (0, ∞).")

    if not np.any(np.isfinite(distribution.pdf(ppf(0.5)))):
        raise ModelError("The distribution has no density. Use a continuous one.")

    cured = getattr(distribution, "cure_fraction", 0.0)
    lower = _LOGITS < 0
    with np.errstate(all="ignore"):
        early = ppf((1 - cured) * expit(_LOGITS[lower]))
        times = np.concatenate([early, isf(cured + (1 - cured) * expit(-_LOGITS[~lower]))])
    weights = expit(_LOGITS) * expit(-_LOGITS)
    weights *= (1 - cured) / weights.sum()
    # What lies beyond the range a fit can span, or is cured, is known only to lie out there.
    middle = times[len(times) // 2]
    first, last = middle * 1e-40, middle * 1e40
    times = np.append(np.where(np.isnan(times), np.where(lower, 0, np.inf), times), np.inf)
    weights = np.append(weights, cured)
    last = min(last, times[np.isfinite(times)].max())
    data = Lifetimes(
        np.where(times < first, 0, np.minimum(times, last)),
        upper=np.where(times > last, np.inf, np.maximum(times, first)),
        weights=_NOMINAL_SIZE * weights,
    )
    result = fit(data, *args, **options)
    note = (
        f"Fitted to a distribution: the log-likelihood is that expected of {_NOMINAL_SIZE:,} values from it."
    )
    return replace(result, n_obs=_NOMINAL_SIZE, notes=(note, *result.notes))
