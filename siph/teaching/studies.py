"""The paper's studies as siph repeats them: new samples, the fits, and the verdict that the fits allow."""

from typing import NamedTuple

import numpy as np
from scipy.stats import chi2

from siph.data.lifetimes import Lifetimes
from siph.fits.single import FitResult
from siph.models import known_to_be
from siph.models.joint import JointModel
from siph.models.univariate import Model
from siph.teaching import paper

LEVEL = 0.05
_SAME_TAIL_DEPENDENCE = 0.02
_CLOSE_SHAPE = 0.02


class Evidence(NamedTuple):
    """A likelihood-ratio test at `LEVEL`: the gain in log-likelihood, and the gain that it would take."""

    gain: float
    needed: float

    @property
    def found(self) -> bool:
        """Whether the smaller model is rejected."""
        return self.gain > self.needed


def evidence(larger: float, smaller: float, parameters: int = 1, on_boundary: bool = False) -> Evidence:
    """Compare two log-likelihoods. With one parameter `on_boundary`, half of all gains are 0 by chance."""
    return Evidence(max(larger - smaller, 0.0), float(chi2.isf(LEVEL * (1 + on_boundary), parameters)) / 2)


def drawn(model: Model | JointModel, size: int, seed: int) -> Lifetimes:
    """A sample from `model`."""
    return Lifetimes(model.rvs(size, seed))


def resampled(data: Lifetimes, seed: int) -> Lifetimes:
    """As many rows again, drawn with replacement."""
    return data.subset(np.random.default_rng(seed).integers(len(data), size=len(data)))


def _against_truth(result: FitResult, truth: Model | JointModel, data: Lifetimes) -> str:
    test = evidence(result.loglik, truth.loglik(data), result.n_params)
    if result.loglik < truth.loglik(data):
        return "The fit scores below the generating model, so it has stopped at a lower summit."
    return (
        f"It beats the generating model by {test.gain:.2f} in log-likelihood, "
        f"{'more' if test.found else 'less'} than the {test.needed:.1f} "
        f"that chance allows {result.n_params} parameters."
    )


def mittag_leffler_verdict(data: Lifetimes, result: FitResult) -> str:
    """Whether the fit of section 6.1 recovers its law."""
    truth = paper.MITTAG_LEFFLER_TRUE
    found, true = (model.scaling.values["alpha"] for model in (known_to_be(Model, result.model), truth))
    return (
        f"The fit puts the tail index at {found:.3f}, against the true {true:g}. "
        f"{_against_truth(result, truth, data)} Do not expect the true π and T: many chains give one law."
    )


def weibull_verdict(result: FitResult) -> str:
    """Whether the fit of section 6.2 has the target's tail."""
    found, true = (model.tail().index or 0.0 for model in (result.model.marginal(0), paper.WEIBULL_TARGET))
    close = abs(found / true - 1) < _CLOSE_SHAPE
    return (
        f"The tail shape αη is {found:.3f}, which {'matches' if close else 'misses'} the true {true:g}. "
        "The family contains the target, so any gap comes from the sample or the search."
    )


def mortality_verdict(frail: FitResult, plain: FitResult) -> str:
    """Whether the data call for the frailty of section 6.3, given the same fit without it."""
    test = evidence(frail.loglik, plain.loglik, on_boundary=True)
    cost = f"Removing Θ costs {test.gain:.2f} in log-likelihood; a {LEVEL:.0%} test needs {test.needed:.2f}."
    if test.found:
        return f"This sample gives evidence of frailty. {cost}"
    return f"These data give no evidence of frailty. {cost} The phases fit as well alone, so α means little."


def bivariate_verdict(data: Lifetimes, best: FitResult, other: FitResult) -> str:
    """How firmly the fit of section 6.4 knows λ_U, given the `other` one, which started at the truth."""
    truth = paper.BIVARIATE_TRUE
    found, second, true = (
        known_to_be(JointModel, model).upper_tail_dependence() for model in (best.model, other.model, truth)
    )
    opening = f"The best fit has tail dependence {found:.3f}, against the true {true:.4f}."
    if abs(found - second) < _SAME_TAIL_DEPENDENCE:
        return f"{opening} {_against_truth(best, truth, data)}"
    test = evidence(best.loglik, other.loglik)
    if test.found:
        return f"{opening} A fit with {second:.3f} scores {test.gain:.2f} lower: this sample misleads."
    return (
        f"{opening} But a fit with {second:.3f} is only {test.gain:.2f} lower in log-likelihood, so the "
        "sample cannot tell them apart. The limit hinges on rare slow phases."
    )
