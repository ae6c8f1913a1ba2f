"""Account for the unused columns: any of them could change what the table means."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np

from siph.arrays import Array
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubt import Doubt, Strength, leaving_unused
from siph.io.meaning.status import level_key
from siph.io.meaning.survey import FEW, Column, Survey, all_differ, classifying, is_money, is_named_as_limit
from siph.io.questions import Answers, quoted
from siph.io.tables.cells import distinct

SHORT_TABLE = 30  # rows; a table this short may be a summary even if it is not sorted
_MOST_ENDPOINTS = 12


class Unused:
    """The columns without a role, in a survey whose choices have a lifetime."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.table, self.columns, self.choices, self.free = (
            survey.table,
            survey.columns,
            survey.choices,
            survey.free,
        )
        self.time = self.columns[self.choices.time[0]]

    def doubts(self) -> Iterator[Doubt]:
        """Every doubt, at most one a column, with those first whose answers bear on the others."""
        finders: list[Callable[[], Iterator[Doubt]]] = [self._counts]
        if len(self.choices.time) == 1 and not self.choices.pair:
            bounds = [self._last_seen, self._deductible, self._entry, self._limit, self._above]
            finders = [self._stacked, *bounds, self._counts, self._periods, self._cluster]
        seen: set[str] = set()
        for finder in finders:
            for doubt in finder():
                if doubt.column not in seen:
                    seen.add(doubt.column)
                    yield doubt

    def notes(self) -> list[str]:
        """What a reader should know about the column that is used."""
        tops = self.time.words & (v.UPPER_BOUNDS - {"a", "r", "u", "to"}) and self.time.kind == "numbers"
        if tops and self.choices.weights and not self.choices.upper:
            return [
                f"{quoted(self.time.name)} is taken as exact, though it is named like the top of a band. "
                "For bands, give the lower bound too."
            ]
        return []

    def _numbers(self) -> list[Column]:
        """The unused columns on the scale of the lifetime."""
        comparable = self.time.kind in ("numbers", "durations") and not self.choices.start
        return [
            c for c in self.free if comparable and c.kind == self.time.kind and c.measures and c.known.any()
        ]

    def _repeating_subjects(self) -> list[Column]:
        subjects = [
            c for c in self.free if c.identifier and not (c.count_name or c.words & {"year", "zip", "code"})
        ]
        return [c for c in subjects if 2 < len(c.cells.unique()) <= 0.75 * len(c.cells)]

    def _stacked(self) -> Iterator[Doubt]:
        """The label of several endpoints, each of which has a row for the same subjects."""
        labels = [c for c in self.free if 1 < len(c.levels) <= _MOST_ENDPOINTS and not c.identifier]
        # A subject also has several rows when its follow-up is cut into stretches.
        subjects = self._repeating_subjects() if labels and self.choices.entry is None else []
        for column in sorted(labels, key=lambda c: ("paramcd" not in c.words, c.kind != "text")):
            named = column.words & v.ENDPOINT_NAMES or len(column.levels & v.ENDPOINTS) > 1
            subject = next((each for each in subjects if _crossed(each, column)), None)
            if named or subject:
                levels = {level_key(text): text for text in column.cells.unique().to_pylist() if text}
                answers: Answers = {
                    "where": {f"{column.name}={text}": f"Only {quoted(text)}" for text in levels.values()}
                }
                what = "the label of different endpoints, which must not be pooled"
                if subject and not named:
                    what = f"what tells apart the rows of each {quoted(subject.name)}, such as its endpoints"
                    answers["cluster"] = {subject.name: f"All rows, in clusters by {quoted(subject.name)}"}
                yield Doubt(
                    column.name,
                    what,
                    answers,
                    "unclear",
                )
                return

    def _last_seen(self) -> Iterator[Doubt]:
        """When the rows without an end were last known to be running."""
        choices = self.choices
        if choices.last_seen or choices.open_until or choices.upper:
            return
        found = followups(self.time, self.free, self.columns.get(choices.start or ""))
        named = [column for column in found if column.words & v.LAST_SEEN]
        exact = [column for column in found if np.array_equal(column.blank, ~self.time.blank)]
        likely = named or exact or (found if self.time.kind == "dates" else [])
        if likely:
            answers: Answers = {"last_seen": {c.name: f"Censor them at {quoted(c.name)}" for c in likely}}
            what = f"the end of follow-up for the rows in which {quoted(self.time.name)} is blank"
            yield Doubt(likely[0].name, what, answers, "clear" if len(named) == 1 else "unclear")

    def _deductible(self) -> Iterator[Doubt]:
        if self.choices.deductible is not None or self.choices.entry is not None:
            return
        time = self.time
        for column in self.free:
            if (
                not (column.words & v.DEDUCTIBLES and column.measures and column.known.any())
                or time.kind == "dates"
            ):
                continue
            net: Answers = {
                "deductible": {column.name: f"{quoted(time.name)} is net: add the deductible to it"}
            }
            gross: Answers = {
                "entry": {column.name: f"{quoted(time.name)} is the whole loss, reported only above it"}
            }
            below, paid = bool(np.any(time.values < column.values)), bool(time.words & v.NET)
            clear = (
                paid if below else bool(time.words & v.GROSS) or (not paid and column.tellingly_below(time))
            )
            answers: Answers = net if below else net | gross if paid else gross | net
            yield Doubt(column.name, "a deductible", answers, "clear" if clear else "unclear")

    def _entry(self) -> Iterator[Doubt]:
        """A column that no lifetime is below."""
        choices = self.choices
        if choices.entry is not None or choices.deductible is not None:
            return
        for column in self._numbers():
            if not column.never_above(self.time) or column.known.max() <= (choices.excess_over or 0):
                continue
            stata = re.fullmatch(r"_?t(?:ime)?[_.]?0", column.name.lower()) is not None
            named = stata or column.words & v.ENTRY_HINTS
            unexplained = _unexplained(column) and not column.nearly_copies(self.time)
            telling = unexplained and column.tellingly_below(self.time)
            if named or telling or (unexplained and _is_threshold(column, self.time)):
                answers: Answers = {"entry": {column.name: "Entry: a row is seen only beyond it"}}
                if not (named or choices.upper):
                    answers["start"] = {column.name: "Lifetimes are measured from it"}
                what = f"an entry time or a threshold, since {quoted(self.time.name)} is never below it"
                strong = named or (telling and self._varied(column))
                yield Doubt(
                    column.name, what, answers, "clear" if stata else "unclear" if strong else "possible"
                )

    def _limit(self) -> Iterator[Doubt]:
        """A policy limit that values reach, with no status or with one about something else."""
        choices, status = self.choices, self.columns.get(next(iter(self.choices.event), None) or "")
        if choices.limit is not None or choices.upper:
            return
        limits = [column for column in self._numbers() if is_named_as_limit(column.name)]
        for column in limits:
            reached = (column.values > 0) & (self.time.values >= column.values)
            answers: Answers = {"limit": {column.name: "A value that reaches it is censored"}}
            if status is None:
                note = f"No limit is applied, though {quoted(column.name)} could be a policy limit."
                answers |= leaving_unused(column.name, choices)
                yield Doubt(column.name, "", answers, "possible" if reached.any() else "faint", note)
                continue
            events = status.events(choices.event_values)
            if reached.any() and (events is None or events[reached].mean() > 0.5):
                what = f"a policy limit, which {quoted(self.time.name)} reaches"
                clear = len(limits) == 1 and self.time.never_above(column)
                yield Doubt(column.name, what, answers, "clear" if clear else "unclear")

    def _above(self) -> Iterator[Doubt]:
        """A column that no lifetime is above: a cutoff, an upper bound or a limit."""
        choices, time = self.choices, self.time
        if choices.cutoff is not None or choices.upper or choices.last_seen or choices.limit is not None:
            return
        for column in self._numbers():
            if not time.never_above(column) or is_named_as_limit(column.name):
                continue
            plain = column.words <= v.UPPER_BOUNDS | v.ENDINGS | v.FILLERS | v.LIFETIME_HINTS | time.words
            cutoff = bool(column.words & v.CUTOFFS) or {"right", "truncation"} <= column.words
            paired = time.words & (v.LOWER_BOUNDS | v.BEGINNINGS) and column.words & (
                v.UPPER_BOUNDS | v.ENDINGS
            )
            upper = plain and bool(column.words & v.UPPER or paired)
            hinted = column.words & v.CUTOFF_HINTS and not column.words & v.TRAITS
            telling = (hinted or _unexplained(column)) and time.tellingly_below(column)
            reached = np.sum(time.values == column.values) > 1 and _unexplained(column)
            strength: Strength
            if upper or cutoff:
                strength = "clear"
            elif (hinted and len(time.known) < SHORT_TABLE) or (telling and (hinted or self._varied(column))):
                strength = "unclear"
            elif telling or reached:
                strength = "possible"
            else:
                continue
            # With a status, a column above every value is the follow-up that was possible.
            if choices.event and not upper:
                continue
            answers = ordered_answers(
                time, column, "upper" if upper else "cutoff" if cutoff or hinted else None
            )
            what = f"a cutoff or an upper bound, since {quoted(time.name)} is never above it"
            yield Doubt(column.name, what, answers, strength)

    def _counts(self) -> Iterator[Doubt]:
        if self.choices.weights:
            return
        whole = [c for c in self.free if c.whole and c.known.max() > 1 and not _numbers_rows(c)]
        if not whole:
            return
        banded = self.time.kind == "bands" or bool(self.choices.upper)
        described = [self.columns[name] for _, name in self.choices.roles()]
        labels = classifying(self.free)
        # A table of counts says each thing once, and is short or sorted.
        summary = all_differ(described + labels) and (
            banded or len(self.table) <= SHORT_TABLE or _rises(self.time.known)
        )
        identifiers = [c for c in self.free if c.identifier and not c.count_name and c not in labels]
        individual = bool(identifiers)
        # A "number" that differs in nearly every one of many rows labels them.
        serial = [
            c for c in whole if c.identifier and not banded and len(c.levels) > max(10, 0.9 * len(c.texts))
        ]
        named = [column for column in whole if column.count_name and column not in serial]
        for column in named or [c for c in whole if not c.identifier and not c.words & v.TRAITS]:
            repeats = len(column.levels) < len(column.texts)
            strength: Strength
            if named:
                outright = bool(column.words & (v.QUANTITIES | v.WEIGHTS))
                fitting = summary and not individual and (banded or repeats or column.known.min() <= 5)
                plain = outright and column.words <= v.QUANTITIES | v.WEIGHTS | v.THINGS | v.AMOUNTS | {
                    "of",
                    "de",
                }
                clear = len(named) == 1 and (fitting or (plain and not individual))
                doubtful = summary or (not individual and (outright or repeats))
                strength = "clear" if clear else "unclear" if doubtful or plain else "faint"
            elif summary and banded and not (individual or column.flag) and len(self.table) <= 200:
                strength = (
                    "clear"
                    if len(self.free) - len(labels) == 1
                    and _adjoin(self.time, self.columns.get(self.choices.upper or ""))
                    else "unclear"
                )
            elif summary and len(self.free) == 1 and _like_counts(column.known):
                strength = "unclear"
            elif all(map(_only_numbers_rows, identifiers)) and self._may_count(column, summary, labels):
                strength = "possible"
            else:
                continue
            rivals = [column, *(other for other in named if other is not column)]
            answers: Answers = {
                "weights": {c.name: f"Count each row as often as {quoted(c.name)} says" for c in rivals}
            }
            if not (named or self.choices.event) and _rises(self.time.known) and not banded:
                answers["layout"] = {"periods": "The rows count the events, or those at risk, at each time"}
            yield Doubt(column.name, "the number of observations that each row stands for", answers, strength)

    def _may_count(self, column: Column, summary: bool, labels: list[Column]) -> bool:
        """Whether whole numbers whose name says nothing are one of very few columns in a table of counts."""
        others = [c for c in self.free if c not in labels and c.kind == "numbers" and not c.identifier]
        failures = column.words and column.words <= v.EVENTS | v.FAILURES
        if len(column.levels) < 3 or not (failures or _unexplained(column)):
            return False
        upper = self.survey.chosen("upper")
        if upper is not None and np.mean(upper.values[:-1] == self.time.values[1:]) > 0.5:
            return bool(
                column.known.min() <= 1
            )  # each band follows the last, as those of single units do not
        if summary:
            return len(others) <= 2 and (_rises(self.time.known) or _like_counts(column.known))
        described = [self.columns[name] for _, name in self.choices.roles()]
        alone = len(self.free) == 1 and all_differ(described)
        return alone and _like_counts(column.known) and column.known.min() == 1

    def _periods(self) -> Iterator[Doubt]:
        """Row numbers that could be periods, beside a lifetime that looks like their counts."""
        time = self.time
        hinted = time.words & (v.LIFETIME_HINTS | v.LESSER_HINTS) and not time.count_name
        if hinted or not time.whole or self.choices.event or self.choices.weights or self.choices.upper:
            return
        for column in self.free:
            if column.runs and column.words and not column.words & (v.LABELS | v.SUBJECTS) - v.STEPS:
                # Counts in neighbouring periods are alike, and the values of neighbouring units are not.
                ordered = np.nan_to_num(time.values[np.argsort(column.values)]) / time.known.max()
                if len(ordered) > 5 and np.mean(np.diff(ordered) ** 2) < 1.2 * np.var(ordered):
                    answers: Answers = {"weights": {time.name: f"{quoted(time.name)} counts the events"}}
                    yield Doubt(
                        column.name, f"the periods in which {quoted(time.name)} counts", answers, "possible"
                    )

    def _cluster(self) -> Iterator[Doubt]:
        if self.choices.cluster:
            return
        for column in self.free:
            named = column.words & v.UNIT_LABELS or re.search("(?<!PA)ID$", column.name)
            unit = named and len(column.levels) > FEW and not is_money(self.time)
            cluster = column.words & v.CLUSTERS and len(column.levels) > 4
            if not (unit or cluster) or len(column.cells.unique()) > 0.75 * len(column.cells):
                continue
            answers: Answers = {"cluster": {column.name: "Separate lifetimes that share a scaling"}}
            if cluster:
                yield Doubt(column.name, "a cluster, whose rows are not independent", answers, "faint")
            elif not self._explained(column):
                answers["subject"] = {column.name: "Its rows follow one life"}
                yield Doubt(column.name, "a unit with several rows, each now counted", answers, "possible")

    def _explained(self, subject: Column) -> bool:
        """Whether the user has said that each row is a unit, or has pooled the rows of each subject."""
        pooled = any(_crossed(subject, self.columns[name]) for name in self.choices.ignore)
        return pooled or self.choices.layout == "units"

    def _varied(self, column: Column) -> bool:
        """Whether it and the lifetime have enough values for an order between them to be no accident."""
        return min(len(column.levels), len(self.time.levels)) >= FEW


def _unexplained(column: Column) -> bool:
    """Whether the name says nothing else about what the column is."""
    outcome = column.words & v.OTHER_OUTCOMES or any(re.search(".time$", word) for word in column.words)
    return not (outcome or column.words & v.TRAITS - {"age"} or column.count_name)


def _is_threshold(column: Column, time: Column) -> bool:
    """Whether it is one number, at which the lifetimes begin."""
    first_step = time.whole and column.known[0] == 1
    return column.constant and not first_step and time.known.min() <= 1.05 * column.known[0]


def followups(end: Column, others: list[Column], start: Column | None) -> list[Column]:
    """The columns that could say how long the rows without an `end` were followed."""
    alike = [
        c for c in others if c is not start and c.kind == end.kind and c.kind != "text" and not c.identifier
    ]
    filling = [column for column in alike if column.fills_in(end)]
    return [
        c
        for c in filling
        if start is None or np.sum(c.values > start.values) > np.sum(c.values < start.values)
    ]


def ordered_answers(low: Column, high: Column, likeliest: str | None = None) -> Answers:
    """What a column may be that the lifetime `low` is never above."""
    name, value = quoted(high.name), quoted(low.name)
    answers: Answers = {
        "cutoff": {high.name: f"Cutoff: a row is seen only up to {name}"},
        "upper": {high.name: f"Bound: between {value} and {name}"},
    }
    if reached := np.sum(low.values == high.values) > 1:
        answers["limit"] = {high.name: f"{value} is censored where it reaches {name}"}
    first = likeliest or ("upper" if high.blank.any() else "limit" if reached else "cutoff")
    return {first: answers[first]} | answers


def _adjoin(lower: Column, upper: Column | None) -> bool:
    return upper is None or share_adjoining(lower, upper) > 0.5


def share_adjoining(lower: Column, upper: Column) -> float:
    """The share of the different upper bounds at which, or 1 after which, another row begins."""
    ends = np.unique(upper.known)
    if len(ends) < 2 or not lower.never_above(upper):
        return 0.0
    starts = np.unique(lower.values[~(lower.values == upper.values)])
    gaps = np.append(starts[~np.isnan(starts)], np.inf)[np.searchsorted(starts, ends)] - ends
    return float(max(np.mean(np.isclose(gaps, step)) for step in (0, 0.01, 1)))


def _crossed(subject: Column, label: Column) -> bool:
    """Whether nearly every subject has exactly one row for each label."""
    (subjects, who), (labels, which) = distinct(subject.cells), distinct(label.cells)
    cells = len(subjects) * len(labels)
    return 0.8 * cells <= len(who) <= cells and np.bincount(who * len(labels) + which).max() == 1


def _only_numbers_rows(column: Column) -> bool:
    """Whether it holds the row names that R and pandas write, which a table of counts has too."""
    return column.runs and column.words <= {"row", "names", "rownames", "column", "unnamed"}


def _numbers_rows(column: Column) -> bool:
    """Whether it runs. In a few rows, different counts may do so by chance, but hardly in order."""
    return column.runs and (len(column.known) > 10 or _rises(column.known))


def _rises(values: Array) -> bool:
    return len(values) > 1 and bool(np.all(np.diff(values) >= 0))


def _like_counts(values: Array) -> bool:
    """Whether whole numbers look like frequencies: small ones occur, and they are no set of codes."""
    different = np.unique(values)
    return len(values) >= 5 and different[0] <= 2 and len(different) >= 4 and different[-1] > len(different)
