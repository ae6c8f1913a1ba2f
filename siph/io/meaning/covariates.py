"""Covariates: numbers as they are, text as indicators against a baseline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siph.arrays import Array
from siph.data.factors import Factor
from siph.errors import DataError
from siph.io.limits import MAX_COVARIATE_CELLS, MAX_COVARIATES, MAX_LEVELS
from siph.io.meaning.status import level_key, name_words
from siph.io.meaning.survey import Survey
from siph.io.meaning.vocabulary import CONTROLS, GROUPS
from siph.io.questions import listing, quoted
from siph.io.tables.bands import is_band
from siph.io.tables.cells import Cells, distinct, is_missing, spread_sample
from siph.io.tables.numerals import is_number

_MOST_CLASSES = 12
_MOST_GROUPS = 8
_LEAST_ROWS = 5  # of a group, on average


@dataclass(frozen=True)
class Covariate:
    """With `levels`, the values are positions among them. `member` is set if it is one member's own."""

    name: str
    values: Array
    levels: tuple[str, ...] = ()
    baseline: str | None = None
    member: str | None = None

    @property
    def label(self) -> str:
        """The name, with the member that it belongs to."""
        return self.name if self.member is None else f"{self.name}[{self.member}]"


@dataclass(frozen=True)
class Design:
    """Covariates as the model takes them."""

    matrix: Array
    names: list[str]
    factors: list[Factor]
    notes: list[str]


def holds_numbers(cells: Cells) -> bool:
    """Whether most cells are numbers, so that the rest are faults and not further levels."""
    sample = spread_sample(cells.filter(~is_missing(cells)), 300).to_pylist()
    return not sample or sum(map(is_number, sample)) > len(sample) / 2


def holds_classes(cells: Cells) -> bool:
    """Whether the column has a few values, some of them bands: <=40, 41-64 and >=65, or 0, 1 and 2+."""
    labels = cells.unique()
    return len(labels) <= _MOST_CLASSES and any(map(is_band, labels.to_pylist()))


def read_levels(cells: Cells, name: str, baseline: str | None = None, limit: int = MAX_LEVELS) -> Covariate:
    """Code a column of text, NaN where it is missing. Spellings that differ only in case are one level."""
    labels, codes = distinct(cells)
    present = ~is_missing(labels)
    texts = labels.to_pylist() if len(labels) <= 20 * limit else []
    keys = [level_key(text) for text in texts]
    spellings: dict[str, str] = {}
    for key, text, there in zip(keys, texts, present, strict=False):
        if there:
            spellings.setdefault(key, key if key.isdigit() else " ".join(text.split()))
    if len(spellings) > limit or len(texts) < len(labels):
        raise DataError(
            f"{quoted(name)} has {len(spellings) or present.sum():,} different values and the limit is "
            f"{limit}. Merge the rare ones, or choose another column."
        )
    order = sorted(spellings, key=lambda key: key.zfill(20) if key.isdigit() else key)
    if baseline is not None and level_key(baseline) not in spellings:
        levels = listing(quoted(spellings[key]) for key in order)
        raise DataError(
            f"{quoted(name)} has no level {quoted(baseline)} to be the baseline. It has {levels}."
        )
    positions = np.array(
        [order.index(key) if there else np.nan for key, there in zip(keys, present, strict=True)]
    )
    chosen = None if baseline is None else spellings[level_key(baseline)]
    return Covariate(name, positions[codes], tuple(spellings[key] for key in order), chosen)


def control_level(levels: Sequence[str]) -> str | None:
    """The one level that is named like the group with which others are compared, such as "Placebo"."""
    found = [level for level in levels if CONTROLS.intersection(name_words(level))]
    return found[0] if len(found) == 1 else None


def group_columns(survey: Survey) -> list[str]:
    """The unused columns with a few values, each of many rows. Those named for groups come first."""
    found = []
    for column in survey.free:
        levels = [level for level in column.few_values if level]
        if 1 < len(levels) <= min(_MOST_GROUPS, len(survey.table) / _LEAST_ROWS) and column.kind != "dates":
            named = bool(column.words & GROUPS) or control_level(levels) is not None
            found.append((not named, column.kind == "numbers", len(levels), column.name))
    return [name for *_, name in sorted(found, key=lambda entry: entry[:3])]


def design_matrix(covariates: Sequence[Covariate], values: Array) -> Design:
    """Expand `values`, which has a column for each covariate.

    Only the levels that occur in `values` count, so a level whose rows were all left out gets no indicator.
    """
    baselines = {}
    wanted: list[tuple[int, int | None]] = []
    for index, covariate in enumerate(covariates):
        if not covariate.levels:
            wanted.append((index, None))
            continue
        occurring = np.flatnonzero(np.bincount(values[:, index].astype(np.intp))).tolist()
        if len(occurring) == 1 and covariate.member is None:
            raise DataError(
                f"The covariate {quoted(covariate.name)} is constant: it is "
                f"{quoted(covariate.levels[occurring[0]])} in every row used. Leave it out."
            )
        base = next(
            (code for code in occurring if covariate.levels[code] == covariate.baseline), occurring[0]
        )
        wanted += [(index, code) for code in occurring if code != base]
        if len(occurring) > 1:
            baselines[covariate.label] = covariate.levels[base]
    check_size(len(values), len(wanted))

    matrix = np.empty((len(values), len(wanted)))
    names = []
    for column, (index, code) in enumerate(wanted):
        covariate = covariates[index]
        matrix[:, column] = values[:, index] if code is None else values[:, index] == code
        names.append(covariate.label if code is None else f"{covariate.label}={covariate.levels[code]}")
    notes = [f"The baseline of {quoted(name)} is {quoted(level)}." for name, level in baselines.items()]
    spread = [covariates[index].member is not None for index, _ in wanted]
    redundant = _redundant(matrix, spread)
    if redundant:
        notes.append(
            f"Left out {listing(quoted(names[column]) for column in redundant)}: "
            "constant, or fixed by the other covariates of the pair."
        )
        matrix = np.delete(matrix, redundant, axis=1)
    kept = [column for column in range(len(names)) if column not in redundant]
    factors = []
    for index, covariate in enumerate(covariates):
        own = [
            (covariate.levels[code], names[k])
            for k in kept
            if wanted[k][0] == index and (code := wanted[k][1]) is not None
        ]
        if own:
            factors.append(Factor(covariate.label, baselines[covariate.label], *zip(*own, strict=True)))
    return Design(matrix, [names[column] for column in kept], factors, notes)


def check_size(rows: int, columns: int) -> None:
    """Refuse a design matrix that is too large."""
    if columns > MAX_COVARIATES or rows * columns > MAX_COVARIATE_CELLS:
        limit = min(MAX_COVARIATES, MAX_COVARIATE_CELLS // rows)
        raise DataError(
            f"The covariates make {columns:,} columns, and the limit for {rows:,} rows is {limit}. "
            "Choose fewer, or merge rare levels."
        )


def _redundant(matrix: Array, spread: Sequence[bool]) -> list[int]:
    """The members' own columns that add nothing, as when exactly one of each pair is treated."""
    if not any(spread):
        return []
    centred = matrix - matrix.mean(axis=0)
    centred /= np.where((size := np.abs(centred).max(axis=0)) > 0, size, 1)
    products = centred.T @ centred
    kept = [column for column, own in enumerate(spread) if not own]
    redundant: list[int] = []
    for column in np.flatnonzero(spread).tolist():
        ranks = [
            np.linalg.matrix_rank(products[np.ix_(block, block)], tol=1e-10 * len(matrix)) if block else 0
            for block in (kept, [*kept, column])
        ]
        (kept if ranks[1] > ranks[0] else redundant).append(column)
    return redundant
