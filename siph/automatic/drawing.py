"""Models that an automatic fit leaves plausible: a contender by its weight, then a draw around it."""

from collections.abc import Sequence

import numpy as np

from siph.automatic.tails import censored_below, curve_for, ends_early
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fits.contract import Contender
from siph.fitting.job import PreparedData
from siph.models import AnyModel
from siph.models.spliced import Spliced
from siph.uncertainty.draws import Draws, Heartbeat, apportion
from siph.uncertainty.maxima import own_maximum
from siph.uncertainty.plausible import draws_at

METHOD = "all the contenders"
# Beyond a threshold the weights are raised to this power, which was chosen by simulation. Even weights steady
# the average, but in an interval they would give too much say to contenders that fit the tail badly.
_SHARPNESS = 1.4
# Where the data end before the tail, all are squared, which gives each lead in likelihood its full due. Not
# so under a mortality table, where the laws with a multiplier stand for the doubt about the table itself.
_EARLY_SHARPNESS = 2.0
# A contender that only leads up to another's threshold reuses so many draws.
_MOST_FOR_THE_BODY = 24


def around_contenders(
    data: Lifetimes,
    contenders: Sequence[Contender],
    thresholds: Sequence[float],
    seed: int,
    count: int,
    heartbeat: Heartbeat,
) -> Draws:
    """`count` distributions. Below its own threshold, a contender gives way to one drawn for that stretch."""
    if not count:
        return Draws((), (), METHOD)
    rng, starts = np.random.default_rng([seed, 2]), [0.0, *thresholds]
    is_early = ends_early(data) and data.people is None
    powers = _EARLY_SHARPNESS if is_early else np.array([1, *[_SHARPNESS] * len(thresholds)])
    weights = np.array([one.weights for one in contenders]) ** powers
    # Each chain runs from the far tail down to the body, as (contender, the stretch at which it starts).
    chains: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for column in reversed(range(len(starts))):
        open_chains = [chain for chain in chains if not chain or chain[-1][1] == column + 1]
        picks = np.repeat(np.arange(len(contenders)), apportion(weights[:, column], len(open_chains)))
        for chain, pick in zip(open_chains, rng.permutation(picks).tolist(), strict=True):
            own = starts.index(contenders[pick].threshold)
            # A fit to all the data that counts in the tail alone does not get to describe the body.
            chain.append((pick, own if own or weights[pick, 0] > 0 else min(column, 1)))

    curve = curve_for(data) if thresholds else None
    prepared_parts = {0.0: PreparedData(data, seed, max(one.result.edges for one in contenders))}
    draws: list[Sequence[AnyModel]] = []
    failed: list[str] = []
    for index, one in enumerate(contenders):
        in_tail = sum(chain[0][0] == index for chain in chains)
        leading = sum(pick == index for chain in chains for pick, _ in chain[1:])
        draws.append([one.result.model])
        if wanted := max(in_tail, min(leading, _MOST_FOR_THE_BODY)):
            if one.threshold not in prepared_parts:
                prepared_parts[one.threshold] = PreparedData(
                    censored_below(data, one.threshold, curve) or data, seed
                )
            prepared = prepared_parts[one.threshold]
            try:
                top = own_maximum(prepared, one.result)
                draws[-1] = draws_at(prepared, one.result, top, wanted, rng, heartbeat)
            except FitError:  # it lies at the edge of what can be computed
                heartbeat()  # unless the error was a stop
                failed.append(one.name)

    turns = np.zeros((2, len(contenders)), int)

    def take(pick: int, leading: bool) -> AnyModel:
        turns[int(leading), pick] += 1
        return draws[pick][turns[int(leading), pick] % len(draws[pick])]

    models = []
    for chain in chains:
        parts = [take(pick, place > 0) for place, (pick, _) in enumerate(chain)][::-1]
        knots = [starts[column] for _, column in chain[::-1][1:]]
        models.append(Spliced([part.marginal(0) for part in parts], knots) if knots else parts[0])
    labels = tuple(contenders[chain[0][0]].name for chain in chains)
    return Draws(tuple(models), labels, METHOD, notes=_failure_notes(failed))


def _failure_notes(names: Sequence[str]) -> tuple[str, ...]:
    if not names:
        return ()
    return (
        f"No draws could be made around {'; '.join(names)}. Such a contender stands for itself, so the "
        "intervals may be too narrow.",
    )
