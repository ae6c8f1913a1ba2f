"""Answers and effects as tables and sentences."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from siph.report.parts import Part, Table, note_parts
from siph.report.rounding import Rounded

if TYPE_CHECKING:
    from siph.answers import Answer, Answers, Question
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
        [found.title(row), row.whose or "all", figure_of(row), interval_of(row), observed(row)]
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
    rows = []
    for one in found.effects:
        factor = Rounded(one.value, one.low, one.high)
        rows.append([one.name, found.effect_title(one), f"×{factor.figure}", factor.interval])
    table = Table(["Covariate", "Effect", "Estimate", _interval(found)], rows, "Effects")
    return table if found.level else table.without(_interval(found))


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
    ends = "" if math.isnan(row.low) else f" ({interval_of(row)})"
    return figure_of(row) + ends + (" ⚠" if row.disagrees else "")


def figure_of(row: Answer, value: float | None = None) -> str:
    """The answer, or another `value` of the same figure, rounded to what its interval supports."""
    value = row.value if value is None else value
    if math.isnan(value) and not row.determined:
        return UNDETERMINED
    return _rounded(row, row.value, row.low, row.high).written(value)


def interval_of(row: Answer) -> str:
    """The answer's interval, or "none"."""
    rounded = _rounded(row, row.value, row.low, row.high)
    return rounded.interval if row.determined else rounded.open_interval


def observed(row: Answer) -> str:
    """What the data alone say, with its interval if it has one, and whether that contradicts the model."""
    if row.beyond_data:
        return BEYOND
    rounded = _rounded(row, row.observed, row.data_low, row.data_high)
    text = rounded.figure
    if row.observed_low < row.observed:
        text = f"{rounded.written(row.observed_low)} to {text}"
    if not math.isnan(row.data_low):
        text += f" ({rounded.open_interval})"
    return f"{text} {DISAGREES}" if row.disagrees else text


def _rounded(row: Answer, value: float, low: float, high: float) -> Rounded:
    return Rounded(value, low, high, row.is_share, " pp" if row.contrast else "%")


def _interval(found: Answers) -> str:
    return f"{100 * (found.level or 0.95):g}% interval"
