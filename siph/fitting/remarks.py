"""What the user should know about a finished fit, besides its limits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.fitting.spec import AnySpec
from siph.fitting.spikes import spike_notes
from siph.laws import Law
from siph.likelihood.objective import SingleModel
from siph.models import Distribution, JointModel, Model
from siph.models.arguments import covariates_for
from siph.numerics.logs import log1mexp

# A fit with one of these flaws has a likelihood that flatters it, so it wins no ranking.
SPIKE, TOO_MANY_PARAMETERS = "spike", "too many parameters"
# Fewer events than this for each parameter leave a phase-type model free to follow chance.
_EVENTS_A_PARAMETER = 5
# With more than this share beyond the last time of follow-up, the tail is not in the data.
UNSEEN, TAIL_UNSEEN = 0.1, "The data do not reach the tail"
FEWEST_CLUSTERS = 5  # fewer cannot show how clusters vary
LEAST_CURE = 0.01  # a cured share under this is none
_DECISIVE = 3.0  # half the 95% point of chi-squared, for the two parameters that the limit commonly lacks


class Remarks(NamedTuple):
    """Sentences for the user, and the names of the flaws among them."""

    notes: list[str]
    flaws: tuple[str, ...]


def remarks(model: SingleModel, spec: AnySpec, data: Lifetimes, loglik: float) -> Remarks:
    """All that applies to `model` as a fit of `data`."""
    notes = [] if isinstance(model, Law) else _unused_parts(model, spec)
    flawed = {
        SPIKE: spike_notes(model, data) if spec.can_spike and not isinstance(model, Law) else [],
        TOO_MANY_PARAMETERS: excess_parameters(spec, data),
    }
    notes += [note for found in flawed.values() for note in found]
    if np.isfinite(data.cutoff).all():
        notes.append(_beyond_cutoff(model.marginal(0), data, loglik))
    plain = data.dimension == 1 and not data.covariate_names and data.people is None
    if plain and model.marginal(0).tail().moment_limit <= 2:
        notes += _unseen_tail(model.marginal(0), data)
    if data.cluster is not None and not spec.is_scaled:
        notes.append("This model has no scaling for a cluster to share, so it takes the rows as independent.")
    return Remarks(notes, tuple(name for name, found in flawed.items() if found))


def banding_note(edges: Sequence[float]) -> str:
    """Why a fit knew each event only by its band."""
    return (
        f"The values come in heaps, as from rounding or scheduled visits. They were fitted in "
        f"{len(edges) + 1} bands that hold whole heaps, so that the heaps do not shape the curve."
    )


def excess_parameters(spec: AnySpec, data: Lifetimes) -> list[str]:
    """Say so if the data cannot determine as many parameters as the model has."""
    count, seen = spec.n_params(), ~data.right_censored
    if data.dimension == 1 and not data.event.any():
        edges = np.unique(np.concatenate([data.time, data.upper, data.entry, data.cutoff]))
        # With covariates that vary freely, each row meets the distribution at other points.
        groups = len(np.unique(data.covariates, axis=0)) if data.covariate_names else 1
        most = (len(edges) - 2) * groups - len(data.covariate_names)
        if count > most:
            return [
                f"{len(edges) - 1} bands determine at most {most} parameters, and this model has {count}, so "
                "many distributions fit them equally well. Choose fewer phases or a classical law."
            ]
    events = max(float(np.sum(data.weights @ seen)), float(seen.sum()))
    if spec.can_spike and events < _EVENTS_A_PARAMETER * (count := spec.n_params(len(data.covariate_names))):
        return [
            f"{events:g} events are too few for {count} parameters: the fit follows chance, and its "
            "extrapolations cannot be trusted. Choose fewer phases or a classical law."
        ]
    return []


def _unused_parts(model: Model | JointModel, spec: AnySpec) -> list[str]:
    notes = []
    for index, margin in enumerate(model.margins):
        law, whose = margin.phase_type, f" of lifetime {index + 1}" if spec.dimension > 1 else ""
        if (used := int(law.reachable.sum())) < law.phases:
            notes.append(f"Only {used} of the {law.phases} phases{whose} are used: fewer fit as well.")
    if spec.exponent_is_redundant:
        notes.append(
            "With stable scaling and this intensity, only the product of α and the intensity's shape (and "
            "of α and each coefficient) can be estimated. It is the unscaled model, written otherwise."
        )
    return notes


def share_unseen(model: Distribution, data: Lifetimes) -> tuple[float, float]:
    """The share of one lifetime that `model` puts beyond the end of the data, and that end."""
    last = float(np.max(np.where(data.right_censored, data.time, data.upper)))
    return math.exp(model.logsf(last) - model.logsf(float(data.entry.min()))), last


def _unseen_tail(model: Distribution, data: Lifetimes) -> list[str]:
    left, last = share_unseen(model, data)
    share = "over 99%" if left > 0.99 else f"{left:.0%}"
    end = float(f"{last + data.threshold:.3g}")
    note = (
        f"{TAIL_UNSEEN}: the model has {share} last beyond {end:,.12g}, "
        "where they end. Its heavy tail is an assumption, and no finding."
    )
    return [note] if left > UNSEEN and data.right_censored.any() else []


def _beyond_cutoff(model: Distribution, data: Lifetimes, loglik: float) -> str:
    """What `model` puts beyond the largest cutoff, and whether the data can tell.

    As that share tends to 1, the part below the cutoff tends to F(y) ∝ y^k. If this limit fits about as well
    as the model, the data set no upper bound on the share.
    """
    last, x = data.cutoff.max(), covariates_for(model.covariate_names, data)
    shares = np.exp(model.logsf(last, x) - model.logsf(data.entry.min(), x))
    share = np.average(np.broadcast_to(shares, data.weights.shape), weights=data.weights)
    found = f"The model puts {100 * share:.3g}% of the values beyond the largest cutoff, {last:,.6g}"
    if loglik - _best_power(data) < _DECISIVE:
        return (
            f"{found}, but the data cannot determine that share: almost 100% would fit as well. "
            "Trust only the shape below the cutoff."
        )
    return f"{found}. None could be seen there, so that share rests on the shape of the model."


def _best_power(data: Lifetimes) -> float:
    """The highest log-likelihood of F(y) ∝ y^k."""
    from scipy.optimize import minimize_scalar  # slow to import, and needed only here

    with np.errstate(divide="ignore"):
        time, upper, entry, cutoff = np.log([data.time, data.upper, data.entry, data.cutoff])

    def loss(log_power: float) -> float:
        k = math.exp(log_power)
        seen = k * upper + np.where(data.event, log_power - upper, log1mexp(k * (time - upper)))
        return -float(data.weights @ (seen - k * cutoff - log1mexp(k * (entry - cutoff))))

    return -float(minimize_scalar(loss, bounds=(-12, 8), method="bounded").fun)
