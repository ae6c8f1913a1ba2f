"""Whom a figure is about, and their distribution in the user's own amounts."""

import math
from collections.abc import Mapping

import numpy as np

from siph.arrays import Covariates, as_floats
from siph.data.lifetimes import Lifetimes
from siph.data.mortality import SEX
from siph.diagnostics import Empirical, factors
from siph.errors import ModelError
from siph.models.arguments import covariate_matrix, covariates_for
from siph.models.average import MAX_PROFILES, Profiles
from siph.models.distribution import Distribution
from siph.models.population import Population
from siph.report.wording import MEMBERS, amount

OBSERVED, ABOVE, GROUND_UP = "observed", "above", "ground-up"
POPULATIONS = (OBSERVED, ABOVE, GROUND_UP)


def checked_population(population: object) -> str:
    """One of `POPULATIONS`, or a `ModelError`."""
    if population not in POPULATIONS:
        raise ModelError(f"population is {population!r:.40}. Choose from: {', '.join(POPULATIONS)}.")
    return str(population)


def population_for(
    model: Distribution, data: Lifetimes, seen: Empirical, population: str, most: int = MAX_PROFILES
) -> Population:
    """`model` over the rows of `data`, whose empirical curve is `seen`, by at `most` so many profiles."""
    start, stop = (0.0, math.inf) if population == GROUND_UP else (seen.start, seen.stop)
    share = 1.0 if population == ABOVE else share_above(data)
    return Population(Profiles(model, data, start, most).average(model), start, stop, data.threshold, share)


def for_profile(model: Distribution, data: Lifetimes, profile: Covariates) -> tuple[Covariates, Lifetimes]:
    """What `profile` says of the model's covariates, and `data` with people of the age and sex it names."""
    if data.people is None or profile is None:
        return profile, data
    people, (age, sex), names = data.people, data.people.columns, model.covariate_names
    named = (
        dict(profile) if isinstance(profile, Mapping) else dict(zip(names, np.ravel(profile), strict=False))
    )
    own = {key: value for key, value in named.items() if key not in (age, sex) or key in factors(data)}
    x = covariate_matrix(own, names, model.factors)
    if age in named:
        people = people.aged(float(as_floats(named[age], "The age", ModelError)))
    if columns := factors(data).get(sex):  # it has the sex of any row that shares its values
        wanted = x[[names.index(name) for name in columns]]
        for person in np.asarray(data.person)[np.all(covariates_for(columns, data) == wanted, axis=1)][:1]:
            people = people.of_sex(people.table.sexes[int(people.persons[person, SEX])])
    elif sex in named:
        people = people.of_sex(str(named[sex]))
    return x, data.replace(people=people)


def share_above(data: Lifetimes) -> float:
    """The share of the file's rows that exceed the threshold, or 1 where a count does not estimate it."""
    ended_early = data.right_censored.any() and data.field != "losses"
    if data.entry.any() or np.isfinite(data.cutoff).any() or ended_early:
        return 1.0
    return data.n_obs / (data.n_obs + data.n_below)


def population_names(data: Lifetimes, field: str, start: float | None = None) -> dict[str, str]:
    """The populations that differ for one lifetime's data, each in words. The observed one is first.

    `start` is where their empirical curve starts, if that is not at the first entry.
    """
    members, stop = MEMBERS[field], float(data.cutoff.max())
    first = data.threshold + (float(data.entry.min()) if start is None else start)
    above = f"{members} {'above' if field == 'losses' else 'that last beyond'} {{}}".format
    seen = above(amount(first)) if first else f"all {members}"
    if math.isfinite(stop):
        last = amount(stop + data.threshold)
        seen = f"{seen}, up to {last}" if first else f"{members} with a value up to {last}"
    if share_above(data) < 1:
        return {OBSERVED: f"all {amount(data.n_obs + data.n_below)} {members}", ABOVE: seen}
    if first == data.threshold and math.isinf(stop):
        return {OBSERVED: seen}
    whole = above(amount(data.threshold)) if data.threshold else f"all {members} from the ground up"
    return {OBSERVED: seen, GROUND_UP: f"{whole}, seen or not"}
