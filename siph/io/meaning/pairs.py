"""Gather the rows of a long table into one row for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.errors import DataError
from siph.io.limits import MAX_MEMBERS
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import Covariate, read_levels
from siph.io.meaning.problems import RowProblems
from siph.io.meaning.rows import Rows
from siph.io.questions import AmbiguityError, counted, quoted
from siph.io.tables.cells import distinct, is_missing
from siph.io.tables.table import Table


@dataclass(frozen=True)
class Membership:
    """For each row of the table, its pair and its place in it: -1 if it has none."""

    pair: Indices
    place: Indices
    labels: tuple[str, ...]

    def gather(self, keep: Mask, problems: RowProblems) -> Indices:
        """Shape (pairs, members): the table row of each member of each complete pair."""
        rows = np.full((self.pair.max() + 1, len(self.labels)), -1)
        rows[self.pair[keep], self.place[keep]] = np.flatnonzero(keep)
        present = np.sum(rows >= 0, axis=1)
        complete = present == len(self.labels)
        if not complete.any():
            raise DataError(f"No pair has all its {len(self.labels)} members. Check the pair identifier.")
        if partial := int(np.sum((present > 0) & ~complete)):
            problems.notes.append(f"Left out {counted(partial, 'pair')} with a member missing.")
        return rows[complete]


def refuse_clusters(table: Table, pair: str) -> None:
    """Ask if the groups differ so much in size that a joint fit would leave many rows out."""
    cells = table.columns[pair]
    sizes = np.bincount(distinct(cells.filter(~is_missing(cells)))[1])
    rows = np.bincount(sizes, sizes, minlength=2)
    if sizes.max(initial=0) > MAX_MEMBERS or (np.count_nonzero(rows) > 2 and rows.max() < 0.7 * rows.sum()):
        raise AmbiguityError(
            f"{quoted(pair)} links the rows in groups of {sizes.min():,} to {sizes.max():,}, and a "
            f"joint fit needs equal groups of 2 to {MAX_MEMBERS}. Clusters may have any size.",
            "cluster",
            {pair: "Fit them as clusters that share a scaling"},
        )


def read_membership(problems: RowProblems, pair: str, member: str | None) -> Membership:
    """Which pair each row of a long table belongs to, and which member it is."""
    cells = problems.table.columns[pair]
    unknown = is_missing(cells)
    problems.missing(pair, unknown)
    pairs = distinct(cells)[1]
    if member is None:
        sizes = np.bincount(pairs[~unknown], minlength=pairs.max() + 1)
        members = int(np.argmax(np.bincount(sizes[sizes > 1], minlength=2)))
        if not 2 <= members <= MAX_MEMBERS:
            raise DataError(
                f"{quoted(pair)} does not link the rows in groups of 2 to {MAX_MEMBERS}. "
                "Choose the column that the members of a pair share."
            )
        problems.fault(pair, sizes[pairs] > members, f"links more than {members} rows")
        order = np.argsort(pairs, kind="stable")
        place = np.empty_like(pairs)
        place[order] = np.arange(len(pairs)) - np.searchsorted(pairs[order], pairs[order])
        problems.notes.append(f"Rows with the same {quoted(pair)} are joined, in the order of the file.")
        return Membership(pairs, place, tuple(str(index + 1) for index in range(members)))

    coded = read_levels(problems.table.columns[member], member, limit=MAX_MEMBERS)
    if len(coded.levels) < 2:
        raise DataError(
            f"{quoted(member)} does not vary, so it cannot tell the members apart. Choose another."
        )
    unplaced = np.isnan(coded.values)
    problems.missing(member, unplaced)
    place = np.nan_to_num(coded.values, nan=-1).astype(np.intp)
    slots = pairs * (len(coded.levels) + 1) + place + 1
    doubled = (np.bincount(slots)[slots] > 1) & ~unplaced & ~unknown
    problems.fault(pair, doubled, f"has the same {quoted(member)} twice")
    return Membership(pairs, place, coded.levels)


def joined_pairs(rows: Rows, members: Indices, labels: Sequence[str], reader: ColumnReader) -> Rows:
    """One row for each pair, from the positions of its `members` among `rows`."""
    weights = _shared_weights(rows.weights[members], reader.choices.weights or "", reader.table.rows[members])
    return Rows(
        source=members[:, 0],
        lower=rows.lower[members],
        upper=rows.upper[members],
        entry=np.zeros(len(members)),
        weights=weights,
        covariates=_spread_covariates(rows.covariates, members, labels),
        names=tuple(f"{rows.names[0]}[{label}]" for label in labels),
    )


def _spread_covariates(
    covariates: Sequence[Covariate], rows: Indices, labels: Sequence[str]
) -> list[Covariate]:
    """One column for a covariate that the members share, and one a member for any other."""
    spread = []
    for covariate in covariates:
        values = covariate.values[rows]
        if np.all(values == values[:, :1]):
            spread.append(replace(covariate, values=values[:, 0]))
        else:
            spread += [
                replace(covariate, values=values[:, i], member=label) for i, label in enumerate(labels)
            ]
    return spread


def _shared_weights(weights: Array, name: str, row_numbers: Indices) -> Array:
    """The weight of each pair, from shape (pairs, members)."""
    differing = np.any(weights != weights[:, :1], axis=1)
    if differing.any():
        raise DataError(
            f"{quoted(name)} differs within the pair that begins in row {row_numbers[differing][0, 0]}. "
            "Give the members of a pair the same weight."
        )
    return weights[:, 0]
