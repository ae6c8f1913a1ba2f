"""`answer`: every question, group and effect, from one walk over the plausible models."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import betaincinv

from siph.answers.effects import Effects
from siph.answers.groups import Group
from siph.answers.populations import ABOVE, GROUND_UP, OBSERVED, POPULATIONS, population_names, share_above
from siph.answers.questions import MAX_QUESTIONS, Question, usual_questions
from siph.answers.result import DIFFERENCE, RATIO, Answer, Answers
from siph.answers.wording import field_of
from siph.arrays import Array
from siph.comparison.rows import one_lifetime
from siph.comparison.scoring import require_same_data
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import factors, groups
from siph.diagnostics.covariates import MAX_GROUPS
from siph.errors import ModelError
from siph.fitting.driver import as_lifetimes
from siph.uncertainty.figures import USUAL_DRAWS, estimate

_UNFINISHED = "There are no intervals, since the fit is not finished. Continue it first."


def answer(
    data: Any,
    fit: Any,
    questions: Any = None,
    *,
    by: str | bool = True,
    profile: Any = None,
    population: str = OBSERVED,
    field: str | None = None,
    lifetime: int = 0,
    level: float | None = 0.95,
    callback: Callable[[], object] | None = None,
) -> Answers:
    """Answer questions about a fit, each with its interval and what the data alone say.

    Questions and answers are in the user's own amounts: a threshold that was subtracted is added back.

    Args:
        data: The data that `fit` was fitted to.
        fit: What `siph.fit` or `siph.fit_auto` returned.
        questions: Up to 60, each a `Question` or its text, such as "VaR 99.5%", "layer 50 xs 50", "rmst 5",
            "B10" or "failures 1000". By default those usual in the field.
        by: The covariate whose groups are answered for and compared with the first, each averaged over its
            own rows. True takes the first that has levels, and False none.
        profile: Covariate values or levels, by name, to answer for instead of the rows.
        population: "observed" for those that could be in the file, "above" for those above the threshold,
            or "ground-up" to include those that truncation hid.
        field: "losses", "survival" or "reliability", for the wording. By default it is guessed.
        lifetime: Which of joint lifetimes, counted from 0.
        level: The confidence level, or None for no intervals, which is much quicker.
        callback: Called many times a second. Return True to give up, with a `FitError`.

    Returns:
        `Answers`, which print as a table.

    Examples:
        >>> import siph
        >>> hours = siph.laws.Weibull(shape=2, scale=1000).rvs(100, random_state=1)
        >>> (b10,) = answer(hours, siph.fit(hours, law="weibull"), "B10")
        >>> bool(b10.low < 324.6 < b10.high), b10.beyond_data
        (True, False)
    """
    whole = as_lifetimes(data)
    fit.checked(whole) if hasattr(fit, "checked") else require_same_data(whole, fit)
    data, model = whole.marginal(lifetime), one_lifetime(fit.model, lifetime)
    field = field_of(data, field)
    asked = usual_questions(data, field) if questions is None else _read(questions, data.unit)
    if population not in POPULATIONS:
        raise ModelError(f"population is {population!r:.40}. Choose from: {', '.join(POPULATIONS)}.")
    share, ground_up = 1.0 if population == ABOVE else share_above(data), population == GROUND_UP
    parts = {"": Group(data, model, asked, share if profile is None else 1.0, ground_up, profile)}
    if profile is None and (factor := usual_groups(data) if by is True else by):
        if factor not in factors(data):
            known = ", ".join(factors(data)) or "none"
            raise ModelError(
                f"There is no covariate {factor!r:.60} to group by. The data have: {known:.300}."
            )
        for label, members in groups(data, factor).items():
            parts[label] = Group(data.subset(members), model, asked, 1.0, ground_up)
    effects = Effects(data, parts[""].seen, model) if model.covariate_names else None
    shares = _plausible_shares(data, share if profile is None else 1.0)

    def quickly(one: Any, drawn: float | None = None) -> Array:
        found = [part.quickly(one, None if label else drawn) for label, part in parts.items()]
        return np.concatenate([*found, effects.quickly(one) if effects else []])

    exact = np.concatenate([*(part.values for part in parts.values()), effects.values if effects else []])
    shape = (len(parts), len(asked))
    value = _with_contrasts(exact, shape)
    low, high, notes = np.full(len(value), np.nan), np.full(len(value), np.nan), []
    if level is not None and getattr(fit, "status", "converged") not in ("converged", "limit"):
        notes.append(_UNFINISHED)
    elif level is not None:
        # What the quick route misses for the fit itself, it misses alike for the models around it.
        with np.errstate(all="ignore"):
            correction = exact / quickly(model)
        correction = np.where(np.abs(correction - 1) < 0.2, correction, 1.0)

        def figure(one: Any) -> Array:
            if one is fit.model:
                return value
            return _with_contrasts(correction * quickly(one_lifetime(one, lifetime), next(shares)), shape)

        found: Any = estimate(whole, fit, figure, level, callback=callback)
        low, high, notes = found.low, found.high, [found.note] * bool(found.note)

    seen = (np.concatenate([part.observed(upper) for part in parts.values()]) for upper in (True, False))
    observed, observed_low = (_with_contrasts(one, shape) for one in seen)
    count = len(observed)
    numbers = np.column_stack([value[:count], low[:count], high[:count], observed, observed_low])
    rows = _rows(data, parts, asked, numbers, field, population if profile is None or ground_up else ABOVE)
    if any(one.kind == "failures" for one in asked):
        survivors = data.weights @ data.right_censored
        notes.append(
            f"The survivors are the {survivors:,.10g} censored rows. The interval is for their expected "
            "number of events, around which the actual count will vary."
        )
    source = parts[""].seen.method
    source = "Data alone" if source == "Data" else source
    ratios = tuple(effects.described(low[count:], high[count:])) if effects else ()
    return Answers(rows, ratios, field, level, source, data.threshold, tuple(notes))


def usual_groups(data: Lifetimes) -> str:
    """The first covariate that has levels or few values, or "" if none has."""
    for name, columns in factors(data).items():
        values = data.covariates[:, data.covariate_names.index(columns[0])]
        if len(np.unique(values)) <= MAX_GROUPS:
            return name
    return ""


def _read(questions: Any, unit: str) -> list[Question]:
    several = np.iterable(questions) and not isinstance(questions, str)
    listed = list(itertools.islice(questions, MAX_QUESTIONS + 1)) if several else [questions]
    if len(listed) > MAX_QUESTIONS:
        raise ModelError(f"There are more than {MAX_QUESTIONS} questions. Ask them in several goes.")
    return list(dict.fromkeys(Question.parse(one, unit) for one in listed))


def _plausible_shares(data: Lifetimes, share: float) -> Iterator[float]:
    """The share above the threshold is a count too, and as uncertain."""
    if share == 1:
        return itertools.repeat(1.0)
    levels = np.random.default_rng(0).permutation((np.arange(USUAL_DRAWS) + 0.5) / USUAL_DRAWS)
    return itertools.cycle(betaincinv(data.n_obs + 0.5, data.n_below + 0.5, levels).tolist())


def _with_contrasts(figures: Array, shape: tuple[int, int]) -> Array:
    """The figures of all rows and of each group, the later groups less and over the first, then the rest."""
    count = shape[0] * shape[1]
    table = figures[:count].reshape(shape)
    with np.errstate(all="ignore"):
        return np.concatenate([*table, *(table[2:] - table[1:2]), *(table[2:] / table[1:2]), figures[count:]])


def _rows(
    data: Lifetimes, parts: dict[str, Group], asked: Sequence[Question], numbers: Array, field: str, key: str
) -> tuple[Answer, ...]:
    """`numbers` are in the order of `_with_contrasts`. The rows are by question."""
    labels = list(parts)
    heads = [(label, "", "") for label in labels]
    heads += [(label, contrast, labels[1]) for contrast in (DIFFERENCE, RATIO) for label in labels[2:]]
    rows = []
    for (index, question), (place, head) in itertools.product(enumerate(asked), enumerate(heads)):
        part = parts[head[0]]
        words = population_names(data, field, part.seen.start)
        narrowed = ABOVE in words and (head[0] or part.narrowed[index])
        whom = words.get(ABOVE if narrowed else key, words[OBSERVED])
        value, low, high, observed, observed_low = numbers[place * len(asked) + index].tolist()
        # A contrast of two bands has no order to its ends.
        observed_low = observed if head[1] else observed_low
        rows.append(Answer(question, *head, whom, value, low, high, observed, observed_low))
    return tuple(rows)
