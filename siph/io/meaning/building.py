"""Build Lifetimes from a table and the user's choices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import Covariate, check_size, design_matrix
from siph.io.meaning.doubts import Unused
from siph.io.meaning.guessing import guess_roles
from siph.io.meaning.ledger import Ledger
from siph.io.meaning.pairs import read_membership, refuse_clusters, shared_weights, spread_covariates
from siph.io.meaning.roles import describe_roles, resolve, selected
from siph.io.meaning.sentences import describe_counts, guess_field, guess_unit
from siph.io.meaning.survey import Column
from siph.io.questions import AmbiguityError, counted, quoted
from siph.io.tables.table import Table, row_list


@dataclass(frozen=True)
class Reading:
    """Lifetimes, the full choices that give them, and the baseline level of each text covariate."""

    lifetimes: Lifetimes
    choices: Choices
    baselines: dict[str, str]


def build_reading(table: Table, choices: Choices) -> Reading:
    """Guess the roles if no lifetime is chosen. The first note says what was understood."""
    guessing = not choices.time
    choices = guess_roles(table, choices) if guessing else resolve(table, choices)
    notes = [describe_roles(choices)] if guessing and len(table.names) > 1 else []
    table = selected(table, choices)
    data, covariates = _observations(table, choices, notes)
    columns = {name: Column(table, name) for name in table.names}
    remarks = Unused(table, columns, choices).notes(uncensored=bool(np.isfinite(data.upper).all()))
    data = data.replace(
        field=guess_field(columns, choices), unit=guess_unit(columns, choices), notes=[*data.notes, *remarks]
    )
    if choices.excess_over is not None:
        data = data.excess_over(choices.excess_over)
    # Levels become indicators only now that the rows are final.
    design = design_matrix(covariates, data.covariates)
    notes = [f"{describe_counts(data)}.", *data.notes, *design.notes, *_beyond_cutoff(data)]
    data = data.replace(
        covariates=design.matrix, covariate_names=design.names, factors=design.factors, notes=notes
    )
    return Reading(data, choices, {factor.name: factor.baseline for factor in data.factors})


def _observations(table: Table, choices: Choices, notes: Sequence[str]) -> tuple[Lifetimes, list[Covariate]]:
    """The usable rows, with each covariate still in one column."""
    joint = len(choices.time) > 1 or choices.pair is not None
    if joint:
        _refuse_jointly(choices)
    if choices.pair and not (choices.member or choices.drop_bad_rows or choices.reader_version):
        refuse_clusters(table, choices.pair)
    check_size(len(table), len(choices.covariates))
    ledger = Ledger(table)
    reader = ColumnReader(ledger, choices)
    statuses = choices.event or (None,) * len(choices.time)
    bounds = [reader.bounds(name, status) for name, status in zip(choices.time, statuses, strict=True)]
    lower, upper = (np.column_stack(side) for side in zip(*bounds, strict=True))
    paid = upper.copy()
    by_row = {} if joint else _design(reader, choices, lower[:, 0], upper[:, 0])
    labels: list[str] = []
    if choices.cluster:
        by_row["cluster"], labels = reader.clusters(choices.cluster)
    weights = reader.weights(choices.weights) if choices.weights else np.ones(len(table))
    censored = reader.weights(choices.censored_weights) if choices.censored_weights else None
    covariates = [reader.covariate(name) for name in choices.covariates]
    membership = read_membership(ledger, choices.pair, choices.member) if choices.pair else None
    keep = _without_zeros(ledger.usable_rows(choices.drop_bad_rows), paid, ledger, choices, joint)

    names = choices.time
    if membership is None:
        rows = np.flatnonzero(keep)
        lower, upper, weights = lower[rows], upper[rows], weights[rows]
        if censored is not None:
            # Those counted as censored in a row leave at its end.
            lower = np.vstack([lower, np.where(np.isfinite(upper), upper, lower)])
            upper = np.vstack([upper, np.full(upper.shape, np.inf)])
            weights, rows = np.append(weights, censored[rows]), np.tile(rows, 2)
        by_row = {role: values[rows] for role, values in by_row.items()}
        covariates = [replace(covariate, values=covariate.values[rows]) for covariate in covariates]
        if choices.deductible is not None:
            names = (f"{names[0]} + deductible",)
    else:
        rows = membership.gather(keep, ledger)
        lower, upper = lower[rows, 0], upper[rows, 0]
        weights = shared_weights(weights[rows], choices.weights or "", table.rows[rows])
        covariates = spread_covariates(covariates, rows, membership.labels)
        names = tuple(f"{names[0]}[{label}]" for label in membership.labels)

    data = Lifetimes(
        lower,
        event=np.isfinite(upper) if joint else None,
        upper=None if joint else upper,
        weights=weights,
        covariates=np.column_stack([covariate.values for covariate in covariates]) if covariates else None,
        names=names,
        cluster_labels=labels,
        **by_row,
        notes=list(dict.fromkeys([*notes, *table.notes, *ledger.notes])),
    )
    return data, covariates


def _design(reader: ColumnReader, choices: Choices, lower: Array, upper: Array) -> dict[str, Any]:
    """Each row's entry and cutoff. Net payments become whole losses, in place."""
    entry: Array = np.zeros(len(lower))
    notes = reader.ledger.notes
    if choices.deductible is not None:
        entry = reader.deductible(choices.deductible)
        notes.append(
            f"Each loss is {quoted(choices.time[0])} plus its deductible, and is in the data only because it "
            "exceeds that deductible."
        )
        if (nothing := upper == 0).any() and choices.zeros == "censor" and (lower > 0).any():
            upper[nothing] = smallest = lower[lower > 0].min()
            notes.append(f"Payments of exactly 0 ({nothing.sum():,}) are taken as at most {smallest:g}.")
        lower += entry
        upper += entry
    if choices.entry is not None:
        entry = np.maximum(entry, reader.entry(choices.entry, lower, upper))
    if choices.cutoff is None:
        return {"entry": entry}
    return {"entry": entry, "cutoff": reader.cutoff(choices.cutoff, lower, upper, entry)}


def _beyond_cutoff(data: Lifetimes) -> list[str]:
    last = data.cutoff.max()
    note = (
        f"No value above {last:,.6g} could have been seen, so the share beyond it rests on the model alone."
    )
    return [note] if np.isfinite(last) else []


def _refuse_jointly(choices: Choices) -> None:
    features = {
        "An upper bound (interval censoring)": choices.upper,
        "An entry time (delayed entry)": choices.entry,
        "A deductible": choices.deductible,
        "A cutoff (right truncation)": choices.cutoff,
        "A cluster": choices.cluster,
        "A column of censored counts": choices.censored_weights,
        "The excess over a threshold": choices.excess_over,
    }
    for feature, value in features.items():
        if value is not None:
            raise DataError(
                f"{feature} is not supported for joint lifetimes. "
                "Leave it out, or fit each lifetime on its own."
            )


def _without_zeros(keep: Mask, upper: Array, ledger: Ledger, choices: Choices, joint: bool) -> Mask:
    zeros = keep & np.any(upper == 0, axis=1)
    if not zeros.any() or (choices.zeros == "censor" and not joint):
        return keep
    rows, where = counted(zeros.sum(), "row"), row_list(ledger.table.rows[zeros])
    if np.array_equal(zeros, keep):
        raise DataError("Every row has a value of 0. Check that the right column holds the lifetimes.")
    if choices.zeros == "censor":
        raise AmbiguityError(
            f"A lifetime is exactly 0 in {where}. It would have to be left-censored, "
            "which joint fits do not support.",
            "zeros",
            {"drop": f"Leave out {rows}"},
        )
    ledger.notes.append(f"Left out {rows} with a value of exactly 0: {where}.")
    return keep & ~zeros
