"""Answers and effects as tables and sentences."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from siph.report.numbers import factor, number, percent, span
from siph.report.parts import Part, Phrase, Table, note_parts

if TYPE_CHECKING:
    from siph.answers import Answer, Answers, Effect, Question
    from siph.fits import Fit

BEYOND = "beyond the data"
UNDETERMINED, DISAGREES = "not determined", "⚠ the data disagree"
DIFFERENCE, RATIO = "difference", "ratio"


def answer_parts(found: Answers) -> list[Part]:
    """The answers, the effects and the notes."""
    tables = [
        table for table in (answer_table(found), contrast_table(found), effect_table(found)) if table.rows
    ]
    return [*tables, *note_parts(found.notes)]


def answer_table(found: Answers) -> Table:
    """A row for each figure of all the rows and of each group."""
    grouped = any(row.group for row in found)
    rows = [
        [found.title(row), row.whose or "all", shown(row, row.value), _span(row), observed(row)]
        for row in found
        if not row.contrast
    ]
    table = Table([f"For {found.population}", "Group", "Estimate", _interval(found), found.source], rows)
    return table.without(*([] if grouped else ["Group"]), *([] if found.level else [_interval(found)]))


def contrast_table(found: Answers) -> Table:
    """Each later group's difference from the first and ratio to it: in the main figure, or in all."""
    wanted = [row for row in found if found.all_contrasts or row.question == found[0].question]
    differences, ratios = ([row for row in wanted if row.contrast == kind] for kind in (DIFFERENCE, RATIO))
    rows = [
        [found.title(less), less.whose, with_span(less), observed(less), with_span(over)]
        for less, over in zip(differences, ratios, strict=True)
    ]
    return Table(["Figure", "Groups", "Difference", found.source, "Ratio"], rows, "Between groups")


def side_by_side(found: Answers, contrast: str | None = None) -> Table:
    """Groups in columns, with one kind of `contrast` or both, and the data's own row under the model's."""
    if not any(row.group for row in found):
        table = answer_table(found)
        return table._replace(titles=["Figure", *table.titles[1:]])
    chosen = [row for row in found if row.group and (not row.contrast or contrast in (None, row.contrast))]
    columns = list(dict.fromkeys(row.whose for row in chosen))
    by_question: dict[Question, dict[str, Answer]] = {}
    for row in chosen:
        by_question.setdefault(row.question, {})[row.whose] = row
    rows = []
    for own in by_question.values():
        cells = [own.get(whose) for whose in columns]
        rows.append(
            [found.title(next(iter(own.values()))), *(with_span(one) if one else "" for one in cells)]
        )
        rows.append([f"↳ {found.source}", *(observed(one) if one else "" for one in cells)])
    remark = f"In brackets are {_interval(found)}s, and pp is percentage points."
    return Table(["Figure", *columns], rows, remarks=[remark])


def effect_table(found: Answers) -> Table:
    """A row for each effect."""
    rows = [
        [one.name, found.effect_title(one), f"×{factor(one.value)}", _effect_span(one)]
        for one in found.effects
    ]
    table = Table(["Covariate", "Effect", "Estimate", _interval(found)], rows, "Effects")
    return table if found.level else table.without(_interval(found))


def effect_phrases(found: Answers) -> dict[str, list[Phrase]]:
    """The effects, by what they multiply."""
    kinds: dict[str, list[Phrase]] = {}
    for one in found.effects:
        ends = "" if math.isnan(one.low) else f" ({_effect_span(one)})"
        kinds.setdefault(found.effect_title(one), []).append(
            Phrase(f"{one.name} ", f"×{factor(one.value)}", ends)
        )
    return kinds


def first_answer(found: Answers) -> list[Phrase]:
    """The main figure, of all the rows or of each group."""
    rows = [row for row in found if row.question == found[0].question]
    name, whole = found.title(rows[0]), rows[0]
    if groups := [row for row in rows if row.group and row.contrast != RATIO]:
        if len(groups) > 3:
            groups = [row for row in groups if not row.contrast]
        own = [Phrase(f"{row.whose} ", with_span(row), f", {_beside(row, found.source)}") for row in groups]
        return [Phrase(name, ""), *own]
    # The title names any other population.
    whom = f" for {found.population}" if whole.population == found.population else ""
    return [Phrase(f"{name}: ", with_span(whole), whom), Phrase(_beside(whole, found.source), "")]


def _beside(row: Answer, source: str) -> str:
    return BEYOND if row.beyond_data else f"{source} {observed(row)}"


def answer_remarks(fit: Fit, found: Answers) -> list[str]:
    """What the intervals cover, and the answers' notes."""
    if fit.contenders:
        return ["The intervals cover the choice of model too.", *found.notes]
    return [
        "The intervals take this model as right. An automatic fit's cover the choice of model too.",
        *found.notes,
    ]


def with_span(row: Answer) -> str:
    """An answer, with its interval if it has one, and a mark if the data disagree."""
    ends = "" if math.isnan(row.low) else f" ({_span(row)})"
    return shown(row, row.value) + ends + (" ⚠" if row.disagrees else "")


def observed(row: Answer) -> str:
    """What the data alone say, with its interval if it has one, and whether that contradicts the model."""
    if row.beyond_data:
        return BEYOND
    banded = row.observed_low < row.observed
    text = span(row.observed_low, row.observed, partial(shown, row)) if banded else shown(row, row.observed)
    if not math.isnan(row.data_low):
        text += f" ({_open_span(row, row.data_low, row.data_high)})"
    return f"{text} {DISAGREES}" if row.disagrees else text


def _interval(found: Answers) -> str:
    return f"{100 * (found.level or 0.95):g}% interval"


def _span(row: Answer) -> str:
    if not row.determined:
        return _open_span(row, row.low, row.high)
    return span(row.low, row.high, partial(shown, row, digits=3))


def _open_span(row: Answer, low: float, high: float) -> str:
    """An end that is infinite is one that the data do not set."""
    text = partial(shown, row, digits=3)
    if math.isinf(low):
        return "any value" if math.isinf(high) else f"{text(high)} or less"
    return f"{text(low)} or more" if math.isinf(high) else span(low, high, text)


def _effect_span(effect: Effect) -> str:
    return span(effect.low, effect.high, factor)


def shown(row: Answer, value: float, digits: int = 4) -> str:
    """A number of the kind that `row` holds."""
    if math.isnan(value) and not row.determined:
        return UNDETERMINED
    if row.is_share and row.contrast:
        return f"{number(100 * value, 3)} pp"
    return percent(value, 3) if row.is_share else number(value, 3 if abs(value) < 1 else digits)
