"""What the data support about the tail, in a sentence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import FittedLaw, typical
from siph.diagnostics.covariates import MAX_GROUPS
from siph.fitting.remarks import LEAST_CURE, TAIL_UNSEEN, UNSEEN, share_unseen
from siph.models import Distribution, JointModel, tail_sentence
from siph.models.grouped import Levels
from siph.report.checks import FAILED, checks
from siph.report.dependence import dependence_estimates
from siph.report.hazards import hazard_headline
from siph.report.models import at_profile
from siph.report.numbers import number, rough, rough_share
from siph.report.rounding import Rounded
from siph.report.verdict import RUNNING
from siph.report.wording import field_of
from siph.uncertainty.draws import percentiles

if TYPE_CHECKING:
    from siph.fits import Fit, FitResult

_PROBABLY = 0.95
_FEWEST_EVENTS = 15
_NOT_YET = 1.5  # a power tail whose index is this many times its slope beyond the data has not begun there
# An index above the first leaves the first four moments finite. Under the second, a power law is in question.
_LIGHT, _IN_QUESTION = 4.0, 3.0
_CLEARLY_HEAVY = 5.0  # a slope that nine in ten plausible models stay under
_A_GOOD_SHARE = 0.3  # of the plausible models
# At the edge of the data, an exponential tail has this Weibull shape or more, nearly always.
_EXPONENTIAL_SHAPE = 0.75
_OWN_SHAPE = 0.9  # the weight from which one structure is said to be supported
_ALIKE = 0.1  # the largest difference between two values of λ_U that agree


def model_headline(fit: Fit) -> tuple[str, ...]:
    """The tail of a fit's own models: a sentence for each group or lifetime that reads differently."""
    if whole := hazard_headline(fit):
        # A cause's name keeps its capital.
        return (f"If this model ({fit.label}) is right: {whole[0]}",)
    whose: dict[str, list[str]] = {}
    for group, component in fit.components.items():
        for lifetime in range(component.model.dimension):
            name = group or (component.names[lifetime] if component.names else f"Lifetime {lifetime + 1}")
            whose.setdefault(_model_tail(component, lifetime), []).append(name)
    if sum(map(len, whose.values())) > 1:
        lines = (f"{', '.join(names)}: {text}" for text, names in whose.items())
        return (f"If this model ({fit.label}) is right:", *lines)
    (text,) = whose
    return (_if_right(fit, text),)


def _model_tail(fit: FitResult, lifetime: int) -> str:
    tail = at_profile(fit, lifetime).tail()
    if fit.data is None:
        return tail.sentence
    data = fit.data.marginal(lifetime)
    rows = FittedLaw(fit.model.marginal(lifetime), data, float(data.entry.min()))
    low, high = sorted(part.tail().index or 0 for part in (rows.models[0], rows.models[-1]))
    if not math.isclose(low, high, rel_tol=1e-3):
        return (
            f"At the average covariates, {tail.sentence[0].lower()}{tail.sentence[1:]} Across the rows the "
            f"index runs from about {number(low, 2)} to {number(high, 2)}."
        )
    return tail_sentence(tail.kind, tail.index, rows.cure_fraction) if tail.kind == "cure" else tail.sentence


def drawn_headline(fit: Fit) -> str:
    """What a fit's draws support about the tail. For joint data, a sentence for each lifetime."""
    if whole := hazard_headline(fit):
        return " ".join([*whole, *_on_checks(fit)])
    data = fit.own_data()
    sentences = [lifetime_headline(fit, index) for index in range(data.dimension)]
    if data.dimension == 2:
        tau, upper = (Rounded(one.value, one.low, one.high) for one in dependence_estimates(fit))
        sentences += [f"Kendall's τ is {tau}, and λ_U is {upper}.", _on_dependence(fit)]
    return " ".join([*sentences, *_on_checks(fit)])


def lifetime_headline(fit: Fit, lifetime: int) -> str:
    """What a fit says of one lifetime's tail, after its name if there are others."""
    data = fit.own_data()
    name = f"{data.names[lifetime]}: " if data.dimension > 1 else ""
    if (own := fit.components.get("")) is not None:
        return name + _if_right(fit, _model_tail(own, lifetime))

    def drawn() -> str:
        step = min(max(data.dimension // 2, 1), 4)  # many lifetimes take a part of the draws
        model, *draws = (
            typical(one.marginal(lifetime), data) for one in (fit.model, *fit.draws().models[::step])
        )
        return _on_one(data.marginal(lifetime), model, draws)

    return name + fit._kept(("tail in words", lifetime), drawn)


def _if_right(fit: Fit, sentence: str) -> str:
    return f"If this model ({fit.label}) is right, {sentence[0].lower()}{sentence[1:]}"


def grouped_headline(fit: Fit, levels: Levels) -> tuple[str, ...]:
    """Whether the data support a shape for each group, and then what they support about each one's tail."""
    data, draws = fit.own_data(), fit.draws().models
    own = [label for label, share in fit.shapes.items() if share >= _OWN_SHAPE]
    leaning = [label for label, share in fit.shapes.items() if share <= 1 - _OWN_SHAPE]
    if len(own) == len(levels):
        structure = f"The data support a shape of its own for each {levels.name}."
    elif len(leaning) == len(levels):
        structure = f"The data support one shape for every {levels.name}."
    elif own:
        structure = (
            f"The data support a shape of its own for {'; '.join(own)}. The rest lean on a common one."
        )
    else:
        structure = f"The data leave open whether each {levels.name} has a shape of its own, so both count."
    if whole := hazard_headline(fit):
        return (structure, *whole, *_on_checks(fit))
    whose: dict[str, list[str]] = {}
    members = levels.members(data).items()
    parts = {label: data.subset(rows) for label, rows in members if data.weights[rows].any()}
    if (
        len(leaning) == len(levels)
        or len(levels) > MAX_GROUPS
        or _ends_early(data, typical(fit.model.marginal(0), data))
    ):
        parts = {"": data}
    for label, rows in parts.items():
        model, *drawn = (typical(one.marginal(0), rows) for one in (fit.model, *draws))
        whose.setdefault(_on_one(rows, model, drawn), []).append(label)
    lines = [f"{'; '.join(names)}: {text}" if len(whose) > 1 else text for text, names in whose.items()]
    return (structure, *lines, *_on_checks(fit))


def _on_checks(fit: Fit) -> list[str]:
    failed = [one.name.lower() for one in checks(fit) if one.outcome == FAILED]
    return (
        [f"But even the combined model fails the {' and the '.join(failed)}, so do not rely on it."]
        if failed
        else []
    )


def _ends_early(data: Lifetimes, model: Distribution) -> bool:
    return bool(data.right_censored.any()) and share_unseen(model, data)[0] > UNSEEN


def _on_one(data: Lifetimes, model: Distribution, draws: Sequence[Distribution]) -> str:
    """For patients and parts, how long they last comes first, and the tail only if it is heavy."""
    tail = _on_tail(data, model, draws)
    if field_of(data) == "losses" or tail.startswith(TAIL_UNSEEN) or np.isfinite(data.cutoff).all():
        return tail
    middle, late = data.threshold + model.isf(model.sf(float(data.entry.min())) * np.array([0.5, 0.1]))
    lives = f"Half last beyond about {rough(middle)}, and one in ten beyond {rough(late)}."
    return f"{lives} {tail}" if tail.startswith(("Heavy", "With")) else lives


def _on_tail(data: Lifetimes, model: Distribution, draws: Sequence[Distribution]) -> str:
    start, (left, last) = float(data.entry.min()), share_unseen(model, data)
    cured = float(np.mean([one.cure_fraction >= LEAST_CURE for one in draws]))
    if np.isfinite(data.cutoff).all():
        return "Only values below their cutoffs were seen, so the tail rests on the models' shapes alone."
    if data.right_censored.any() and (left > UNSEEN or cured > 0.5):
        cure = ""
        if cured > 0.05:
            cure = f" Some {'probably' if cured > 0.5 else 'may'} never have the event."
        end = last + data.threshold
        return (
            f"{TAIL_UNSEEN}: {rough_share(left)} last beyond {rough(end, 3)}, where they end. "
            f"Any figure further out is an extrapolation, so read its interval.{cure}"
        )
    if (events := float(data.weights @ ~data.right_censored)) < _FEWEST_EVENTS:
        return f"With {events:.3g} events, the data are too few to say how heavy the tail is."
    # The slope of the survival curve, on log scales, over the first decade of rarity beyond the data.
    rarest = float(np.clip(max(left, 1 / data.n_obs), 1e-6, 0.02))
    edges = np.array([one.isf(one.sf(start) * rarest * np.array([10, 10**0.5, 1, 0.1])) for one in draws])
    limits = np.array([one.tail().moment_limit for one in draws])
    with np.errstate(all="ignore"):
        ratios = (edges[:, 3] + data.threshold) / (edges[:, 2] + data.threshold)
        slopes = np.fmin(np.nan_to_num(math.log(10) / np.log(ratios)), limits)
    powers = limits < _NOT_YET * slopes + 1e-9
    # Tails that thin out count by their slope, unless they are so many that the sentence names them apart.
    thins = 1 - float(powers.mean()) > _A_GOOD_SHARE
    apart = thins and powers.mean() > _A_GOOD_SHARE / 3
    indices = limits[powers] if apart else np.where(powers, limits, slopes)
    ends = np.quantile(indices, [(1 - _PROBABLY) / 2, (1 + _PROBABLY) / 2], method="inverted_cdf")
    low, high = (float(f"{end:.2g}") for end in ends)
    stretched = _weibull_shape(edges, rarest) < _EXPONENTIAL_SHAPE and low < 2 * _LIGHT
    steep = np.median(slopes) > (_LIGHT if powers.mean() > _A_GOOD_SHARE else _IN_QUESTION)
    if steep or not stretched:
        finding = "Somewhat heavier than exponential, but" if stretched else "No sign of a heavy tail:"
        in_question = percentiles(slopes, _PROBABLY)[0] < _IN_QUESTION
        doubt = " The data do not rule out a power law further out." if in_question else ""
        return f"{finding} the mean and the variance are probably finite.{doubt}"
    finding = "Heavy-tailed" if percentiles(slopes, 0.8)[1] <= _CLEARLY_HEAVY else "Possibly heavy-tailed"
    reach = f"between {low:g} and {high:g}" if low < high else f"about {low:g}"
    rival = " A tail that thins out further on, as the lognormal's does, fits about as well." if thins else ""
    return f"{finding}: the index is probably {reach}, so {_moments(low, high, thins)}.{rival}"


def _weibull_shape(edges: Array, rarest: float) -> float:
    """The median shape with which the gaps between the quantiles grow: 1 for an exponential tail."""
    hazards = -np.log(rarest * np.array([10**0.75, 10**-0.5]))
    with np.errstate(all="ignore"):
        growth = np.nan_to_num((edges[:, 3] - edges[:, 2]) / (2 * (edges[:, 1] - edges[:, 0])), nan=1e300)
        return float(1 / max(1 + np.log(np.median(growth)) / np.log(hazards[1] / hazards[0]), 0.01))


def _moments(low: float, high: float, may_thin_out: bool) -> str:
    if low > 2:
        return "the mean and the variance are finite"
    if low > 1:
        variance = "is not" if high < 2 and not may_thin_out else "may not be"
        return f"the mean is finite and the variance {variance}"
    return "the mean is infinite" if high < 1 and not may_thin_out else "even the mean may be infinite"


def _upper_tail_dependence(fit: Fit) -> float:
    assert isinstance(fit.model, JointModel)
    return fit.model.upper_tail_dependence()


def _on_dependence(fit: Fit) -> str:
    """For a pair, whether the fits agree on λ_U, the chance that one value is extreme if the other is."""
    best = fit.contenders[0].result
    own = _upper_tail_dependence(best)
    # Those in the running come first, and among them those that differ from the best in their family alone.
    others = sorted(
        (
            one
            for one in fit.candidates
            if not one.flaws and (one.spec.is_scaled or one.aic < best.aic + RUNNING)
        ),
        key=lambda one: (
            one.aic > best.aic + RUNNING,
            one.spec.keywords()["phases"] != best.spec.keywords()["phases"],
        ),
    )
    for rival in others:
        if abs((value := _upper_tail_dependence(rival)) - own) > _ALIKE:
            who = "contenders" if rival.aic < best.aic + RUNNING else "families"
            return (
                f"The {who} disagree on joint extremes: {best.spec.label} gives an upper tail dependence "
                f"λ_U of {own:.3g}, and {rival.spec.label} ({rival.aic - best.aic:+.1f} in AIC) gives "
                f"{value:.3g}."
            )
    return f"The contenders agree that the upper tail dependence λ_U is about {own:.2f}."
