"""`answer`: every question, group and effect, from one walk over the plausible models."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from siph.answers import cautions
from siph.answers.annual.group import YearGroup
from siph.answers.annual.notes import year_notes
from siph.answers.counts import count_notes, whole_ends
from siph.answers.effects import Effects
from siph.answers.groups import Group
from siph.answers.hazards.group import HazardGroup, hazard_notes
from siph.answers.questions import MAX_QUESTIONS, Question, usual_questions
from siph.answers.result import Answer, Answers
from siph.arrays import Array, Covariates, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import factors, groups, usual_groups
from siph.errors import ModelError
from siph.fits import Fit
from siph.fits.populations import (
    ABOVE,
    GROUND_UP,
    OBSERVED,
    checked_population,
    population_names,
    share_above,
)
from siph.fitting.checks import as_lifetimes
from siph.report.answers import DIFFERENCE, RATIO
from siph.report.wording import field_of, title
from siph.uncertainty.draws import Interval, draws_for, heartbeat_for, interval
from siph.uncertainty.estimates import doubt_notes, fit_of

_UNFINISHED = "There are no intervals, since the fit is not finished. Continue it first."
_DATA_DRAWS = 3  # times as many as of the model, since they cost little

Part = Group | YearGroup | HazardGroup


class Whose(NamedTuple):
    """A group, or its `contrast` with the group `against`. All the rows are the group ""."""

    group: str
    contrast: str = ""
    against: str = ""


def answer(
    data: Lifetimes | ArrayLike,
    fit: Fit,
    questions: Question | str | Iterable[Question | str] | None = None,
    *,
    by: str | bool = True,
    profile: Covariates = None,
    population: str = OBSERVED,
    field: str | None = None,
    lifetime: int = 0,
    level: float | None = 0.95,
    callback: Callable[[], object] | None = None,
    contrasts: bool | None = None,
) -> Answers:
    """Answer questions about a fit, each with its interval and what the data alone say.

    Questions and answers are in the user's own amounts: a threshold that was subtracted is added back.

    Args:
        data: The data that `fit` was fitted to.
        fit: What `siph.fit` or `siph.fit_auto` returned.
        questions: Up to 60, each a `Question` or its text, such as "VaR 99.5%", "layer 50 xs 50", "rmst 5",
            "B10", "failures 1000" or "annual VaR 99.5%". By default those usual in the field. An annual layer
            is followed by the chances that it is hit and used up, and by its rate on line. With causes, there
            are "share of Wear by 300" and "B10 without Surge"; with a mortality table, "relative survival 5",
            "life years lost" and "cured share".
        by: The covariate whose groups are answered for and compared with the first, each averaged over its
            own rows. True takes the first that has levels, and False none.
        profile: Covariate values or levels, by name, to answer for instead of the rows.
        population: "observed" for those that could be in the file, "above" for those above the threshold,
            or "ground-up" to include those that truncation hid.
        field: "losses", "survival" or "reliability", for the wording. By default it is guessed.
        lifetime: Which of joint lifetimes, counted from 0.
        level: The confidence level, or None for no intervals, which is much quicker.
        callback: Called many times a second. Return True to give up, with a `FitError`.
        contrasts: Whether to print the groups' differences and ratios for every figure, and not only for the
            first. By default they are printed for `questions` that were asked. The rows always hold them all.

    Returns:
        `Answers`, which print as a table.

    Examples:
        >>> import siph
        >>> hours = siph.laws.Weibull(shape=2, scale=1000).rvs(100, random_state=1)
        >>> (b10,) = answer(hours, siph.fit(hours, law="weibull"), "B10")
        >>> bool(b10.low < 324.6 < b10.high), b10.beyond_data
        (True, False)
    """
    fit = fit_of(whole := as_lifetimes(data), fit)
    data, population = whole.marginal(lifetime), checked_population(population)
    field = field_of(data, field)
    asked = usual_questions(data, field) if questions is None else _read(questions, data)
    parts = _parts(data, fit, lifetime, asked, population, by, profile)
    has_effects = bool(fit.model.marginal(lifetime).covariate_names)
    effects = (
        Effects(data, parts[""].seen, fit.model, lifetime, population == GROUND_UP) if has_effects else None
    )

    values = _with_contrasts({label: part.values for label, part in parts.items()})
    intervals = dict.fromkeys(values, _no_interval(len(asked)))
    effect_interval, notes = _no_interval(len(effects.values) if effects else 0), []
    if level is not None and fit.can_continue:
        notes.append(_UNFINISHED)
    elif level is not None:
        draws, heartbeat = fit.draws(level, callback), heartbeat_for(callback)
        drawn = {label: part.drawn(draws, heartbeat) for label, part in parts.items()}
        contrasted = _with_contrasts({label: figures for label, (figures, _) in drawn.items()})
        intervals = {whose: draws.interval(values[whose], contrasted[whose], level) for whose in values}
        if effects:
            effect_interval = draws.interval(effects.values, effects.drawn(draws, heartbeat), level)
        notes += max(intervals.values(), key=lambda one: one.lacking).notes
        notes += _rough_notes([one for _, rough in drawn.values() for one in rough], field)
        notes += [*draws.notes, *doubt_notes(fit)]

    notes += count_notes(asked, data)
    if years := {label: part for label, part in parts.items() if isinstance(part, YearGroup)}:
        notes += year_notes(years, asked, data)
    key = population if profile is None or population == GROUND_UP else ABOVE
    rows, seen = list(_rows(data, parts, asked, values, intervals, field, key)), parts[""].seen
    if level is not None:
        rows = _with_data_intervals(rows, parts, level)
        rows, certain = cautions.without_certainties(rows, data, level)
        notes += certain
    rows = cautions.without_false_infinities(rows, seen, bool(fit.contenders))
    if level is not None and (apart := fit.outliers):
        heartbeat = heartbeat_for(callback)
        if other := fit._kept("without outliers", lambda: cautions.refitted_without(fit, apart, heartbeat)):
            again = answer(
                other.own_data(), other, asked, by=by, profile=profile, population=population, level=None
            )
            figures = {(row.question, row.whose): row.value for row in again}
            rows = [replace(row, without=figures.get((row.question, row.whose), np.nan)) for row in rows]
            notes += cautions.outlier_notes(rows, apart, field)
    notes += hazard_notes(rows, data, has_effects)
    notes += [*cautions.caution_notes(rows, data, seen, field), *(effects.notes if effects else ())]
    ratios = tuple(effects.described(effect_interval.low, effect_interval.high)) if effects else ()
    source = "Data alone" if seen.method == "Data" or years else seen.method
    every = questions is not None if contrasts is None else contrasts
    return Answers(tuple(rows), ratios, field, level, source, data.threshold, tuple(notes), every)


def _read(questions: object, data: Lifetimes) -> list[Question]:
    if isinstance(questions, Iterable) and not isinstance(questions, str):
        listed = list(itertools.islice(questions, MAX_QUESTIONS + 1))
    else:
        listed = [questions]
    if len(listed) > MAX_QUESTIONS:
        raise ModelError(f"There are more than {MAX_QUESTIONS} questions. Ask them in several goes.")
    asked = [Question.parse(one, data=data) for one in listed]
    for question in asked:
        question.check_answerable(data)
    if any(one.annual for one in asked) and any(one.is_of_hazards or one.without for one in asked):
        raise ModelError(
            "Annual figures are for losses, and those of causes and cures for lifetimes. Ask them apart."
        )
    return list(
        dict.fromkeys(each for one in asked for each in one.with_companions(list(data.cause_counts())))
    )


def _parts(
    data: Lifetimes,
    fit: Fit,
    lifetime: int,
    asked: Sequence[Question],
    population: str,
    by: str | bool,
    profile: Covariates,
) -> dict[str, Part]:
    """All the rows, as "", and then each group."""
    members = _groups(data, by if profile is None else False)
    parts: dict[str, Part] = {}
    for label, rows in {"": data, **{label: data.subset(own) for label, own in members.items()}}.items():
        arguments = (rows, fit.model, lifetime, asked, population, profile is None and not label, profile)
        if any(one.annual for one in asked):
            part = YearGroup(*arguments, part=share_above(data) * rows.n_obs / data.n_obs)
            if part.refusal and not label and np.isnan(part.values).all():
                raise part.refusal
            parts[label] = part
        elif any(one.is_of_hazards or one.without for one in asked):
            parts[label] = HazardGroup(*arguments)
        else:
            parts[label] = Group(*arguments)
    return parts


def _groups(data: Lifetimes, by: str | bool) -> dict[str, Mask]:
    if not (factor := usual_groups(data) if by is True else by):
        return {}
    if factor not in factors(data):
        known = ", ".join(factors(data)) or "none"
        raise ModelError(f"There is no covariate {factor!r:.60} to group by. The data have: {known:.300}.")
    return groups(data, str(factor))


def _with_contrasts(figures: Mapping[str, Array]) -> dict[Whose, Array]:
    """The figures of all rows and of each group, then those of each later group less and over the first's."""
    found = {Whose(label): own for label, own in figures.items()}
    labels = [label for label in figures if label]
    with np.errstate(all="ignore"):
        for contrast, compare in ((DIFFERENCE, np.subtract), (RATIO, np.divide)):
            for label in labels[1:]:
                found[Whose(label, contrast, labels[0])] = compare(figures[label], figures[labels[0]])
    return found


def _with_data_intervals(rows: Sequence[Answer], parts: Mapping[str, Part], level: float) -> list[Answer]:
    """`rows`, which run by question and then by group, with the interval of what the data alone say."""
    count = _DATA_DRAWS * draws_for(level)
    drawn = _with_contrasts(
        {label: part.observed_draws(count, seed) for seed, (label, part) in enumerate(parts.items())}
    )
    found = []
    for index, row in enumerate(rows):
        own = drawn[Whose(row.group, row.contrast, row.against)][:, index // len(drawn)]
        if not row.beyond_data and np.isnan(own).mean() < 0.5:
            ends = interval(row.observed, own, level, np.array([row.observed_low]))
            row = replace(row, data_low=float(ends.low), data_high=float(ends.high))
        found.append(row)
    return found


def _no_interval(count: int) -> Interval:
    unknown = np.full(count, np.nan)
    return Interval(unknown, unknown, unknown, 0.0)


def _rough_notes(questions: Sequence[Question], field: str) -> list[str]:
    if not questions:
        return []
    names = "; ".join(title(one, field) for one in dict.fromkeys(questions))
    return [f"These depend on values far beyond the data, so the ends of their intervals are rough: {names}."]


def _rows(
    data: Lifetimes,
    parts: Mapping[str, Part],
    asked: Sequence[Question],
    values: Mapping[Whose, Array],
    intervals: Mapping[Whose, Interval],
    field: str,
    population: str,
) -> Iterator[Answer]:
    """By question, and then by group."""
    observed, observed_low = (
        _with_contrasts({label: part.observed(upper) for label, part in parts.items()})
        for upper in (True, False)
    )
    for (index, question), whose in itertools.product(enumerate(asked), values):
        part = parts[whose.group]
        words = population_names(data, field, part.seen.start)
        narrowed = ABOVE in words and (whose.group or part.narrowed[index])
        low, high = float(intervals[whose].low[index]), float(intervals[whose].high[index])
        if not whose.contrast:
            low, high = whole_ends(question, low, high)
        yield Answer(
            question,
            *whose,
            population=words.get(ABOVE if narrowed else population, words[OBSERVED]),
            value=float(values[whose][index]),
            low=low,
            high=high,
            observed=float(observed[whose][index]),
            # A contrast of two bands has no order to its ends.
            observed_low=float((observed if whose.contrast else observed_low)[whose][index]),
        )
