"""A table's rows as numbers, which a layout turns into observations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import Covariate
from siph.io.questions import AmbiguityError, counted, quoted
from siph.io.tables.table import row_list

_ARRAYS = ("source", "lower", "upper", "entry", "weights", "cutoff", "cluster", "continued")


@dataclass(frozen=True)
class Rows:
    """The arguments of `Lifetimes`, with each covariate still in one column.

    `source` is each row's position in the table. The bounds have a second axis for joint lifetimes.
    """

    source: Indices
    lower: Array
    upper: Array
    entry: Array
    weights: Array
    covariates: Sequence[Covariate]
    names: tuple[str, ...]
    cutoff: Array | None = None
    cluster: Indices | None = None
    cluster_labels: Sequence[str] = ()
    continued: Mask | None = None
    unit: str = ""

    def __len__(self) -> int:
        return len(self.source)

    @property
    def end(self) -> Array:
        """The last time at which each row was seen."""
        return np.where(np.isfinite(self.upper), self.upper, self.lower)

    def take(self, rows: Indices | Mask) -> Rows:
        """Some of the rows, in any order and any number of times."""
        arrays = {name: values[rows] for name in _ARRAYS if (values := getattr(self, name)) is not None}
        covariates = [replace(covariate, values=covariate.values[rows]) for covariate in self.covariates]
        return replace(self, covariates=covariates, **arrays)

    def with_censored(self, censored: Array) -> Rows:
        """These rows, and then as many again for the `censored` who leave at the end of each."""
        return replace(
            self.take(np.tile(np.arange(len(self)), 2)),
            lower=np.append(self.lower, self.end),
            upper=np.append(self.upper, np.full(len(self), np.inf)),
            weights=np.append(self.weights, censored),
        )

    def lifetimes(self, notes: Sequence[str]) -> Lifetimes:
        """The rows as `Lifetimes`, whose covariates are still codes."""
        joint = self.lower.ndim == 2
        return Lifetimes(
            self.lower,
            event=np.isfinite(self.upper) if joint else None,
            upper=None if joint else self.upper,
            entry=None if joint else self.entry,
            weights=self.weights,
            covariates=np.column_stack([each.values for each in self.covariates])
            if self.covariates
            else None,
            names=self.names,
            cutoff=self.cutoff,
            cluster=self.cluster,
            cluster_labels=self.cluster_labels,
            continued=self.continued,
            unit=self.unit,
            notes=notes,
        )


def read_rows(reader: ColumnReader, weights: Array | None = None) -> Rows:
    """Every row of the table, usable or not, by the roles that all layouts share."""
    choices, size = reader.choices, len(reader.table)
    statuses = choices.event or (None,) * len(choices.time)
    bounds = [reader.bounds(name, status) for name, status in zip(choices.time, statuses, strict=True)]
    if len(bounds) > 1:
        lower, upper = (np.column_stack(side) for side in zip(*bounds, strict=True))
    else:
        # A layout without a column of lifetimes fills in the bounds itself.
        lower, upper = bounds[0] if bounds else (np.zeros(size), np.full(size, np.inf))
    names, cutoff = choices.time, None
    entry: Array = np.zeros(size)
    if choices.deductible is not None:
        entry = reader.deductible(choices.deductible)
        lower, upper = lower + entry, _paid_at_most(lower, upper, reader) + entry
        names = (f"{names[0]} + deductible",)
    if choices.entry is not None:
        entry = np.maximum(entry, reader.entry(choices.entry, lower, upper))
    if choices.cutoff is not None:
        cutoff = reader.cutoff(choices.cutoff, lower, upper, entry)
    cluster, labels = reader.clusters(choices.cluster) if choices.cluster else (None, [])
    if weights is None:
        weights = reader.weights(choices.weights) if choices.weights else np.ones(size)
    covariates = [reader.covariate(name) for name in choices.covariates]
    return Rows(np.arange(size), lower, upper, entry, weights, covariates, names, cutoff, cluster, labels)


def usable(rows: Rows, reader: ColumnReader) -> Mask:
    """Which of the table's `rows` to keep. Call it when every column has been read."""
    choices, problems = reader.choices, reader.problems
    keep = problems.usable_rows(choices.drop_bad_rows)
    joint = is_joint(choices)
    if choices.zeros == "censor" and not joint:
        return keep
    nothing = 0 if choices.deductible is None else reader.deductible(choices.deductible)
    zeros = keep & np.any((rows.upper == nothing).reshape(len(rows), -1), axis=1)
    if not zeros.any():
        return keep
    count, where = counted(zeros.sum(), "row"), row_list(reader.table.rows[zeros])
    if np.array_equal(zeros, keep):
        raise DataError("Every row has a value of 0. Check that the right column holds the lifetimes.")
    if choices.zeros == "censor":
        raise AmbiguityError(
            f"A lifetime is exactly 0 in {where}. It would have to be left-censored, "
            "which joint fits do not support.",
            "zeros",
            {"drop": f"Leave out {count}"},
        )
    problems.notes.append(f"Left out {count} with a value of exactly 0: {where}.")
    return keep & ~zeros


def is_joint(choices: Choices) -> bool:
    """Whether the choices give several lifetimes a row."""
    return len(choices.time) > 1 or choices.pair is not None


def _paid_at_most(lower: Array, upper: Array, reader: ColumnReader) -> Array:
    """The upper bounds of net payments, with the smallest payment for those of exactly 0."""
    notes = reader.problems.notes
    notes.append(
        f"Each loss is {quoted(reader.choices.time[0])} plus its deductible, and is in the data only because "
        "it exceeds that deductible."
    )
    nothing = upper == 0
    if not (nothing.any() and reader.choices.zeros == "censor" and (lower > 0).any()):
        return upper
    smallest = lower[lower > 0].min()
    notes.append(f"Payments of exactly 0 ({nothing.sum():,}) are taken as at most {smallest:g}.")
    return np.where(nothing, smallest, upper)
