"""Build Lifetimes from a table and the user's choices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import Covariate, check_size, design_matrix
from siph.io.meaning.ledger import Ledger
from siph.io.meaning.pairs import read_membership, shared_weights, spread_covariates
from siph.io.meaning.roles import describe_roles, guess_roles, is_named_as_limit, resolve, unused_status
from siph.io.questions import AmbiguityError, counted, listing, quoted
from siph.io.tables.table import Table, row_list


@dataclass(frozen=True)
class Reading:
    """Lifetimes, the full choices that give them, and the baseline level of each text covariate."""

    lifetimes: Lifetimes
    choices: Choices
    baselines: dict[str, str]


def build_reading(table: Table, choices: Choices) -> Reading:
    """Guess the roles if no lifetime is chosen. The first note is the count of events and censored values."""
    guessing = not choices.time
    choices = guess_roles(table, choices) if guessing else resolve(table, choices)
    notes = [describe_roles(choices)] if guessing and len(table.names) > 1 else []
    data, covariates = _observations(table, choices, notes)
    if choices.excess_over is not None:
        data = data.excess_over(choices.excess_over)
    # Levels become indicators only now that the rows are final.
    design = design_matrix(covariates, data.covariates)
    notes = [f"{describe_counts(data)}.", *data.notes, *design.notes]
    data = data.replace(
        covariates=design.matrix, covariate_names=design.names, factors=design.factors, notes=notes
    )
    return Reading(data, choices, {factor.name: factor.baseline for factor in data.factors})


def _observations(table: Table, choices: Choices, notes: Sequence[str]) -> tuple[Lifetimes, list[Covariate]]:
    """The usable rows, with each covariate still in one column."""
    joint = len(choices.time) > 1 or choices.pair is not None
    if joint:
        _refuse_jointly(choices)
    check_size(len(table), len(choices.covariates))
    ledger = Ledger(table)
    reader = ColumnReader(ledger, choices)
    statuses = choices.event or (None,) * len(choices.time)
    bounds = [reader.bounds(name, status) for name, status in zip(choices.time, statuses, strict=True)]
    lower, upper = (np.column_stack(side) for side in zip(*bounds, strict=True))
    entry = reader.entry(choices.entry, *bounds[0]) if choices.entry else None
    weights = reader.weights(choices.weights) if choices.weights else np.ones(len(table))
    covariates = [reader.covariate(name) for name in choices.covariates]
    membership = read_membership(ledger, choices.pair, choices.member) if choices.pair else None
    keep = _without_zeros(ledger.usable_rows(choices.drop_bad_rows), upper, ledger, choices, joint)

    names = choices.time
    if membership is None:
        lower, upper, weights = lower[keep], upper[keep], weights[keep]
        covariates = [replace(covariate, values=covariate.values[keep]) for covariate in covariates]
    else:
        rows = membership.gather(keep, ledger)
        lower, upper = lower[rows, 0], upper[rows, 0]
        weights = shared_weights(weights[rows], choices.weights or "", table.rows[rows])
        covariates = spread_covariates(covariates, rows, membership.labels)
        names = tuple(f"{names[0]}[{label}]" for label in membership.labels)

    if np.isfinite(upper).all() and (unused := unused_status(table, choices)):
        ledger.notes.append(
            f"Nothing is taken as censored, though {listing(map(quoted, unused), 'or')} could be a status."
        )
    if np.isfinite(upper).all() and not (joint or choices.upper):
        taken = {name for _, name in choices.roles()}
        for name in (name for name in table.names if is_named_as_limit(name) and name not in taken):
            ledger.notes.append(
                f"Nothing is taken as censored, though {quoted(name)} could be a policy limit."
            )
    data = Lifetimes(
        lower,
        event=np.isfinite(upper) if joint else None,
        upper=None if joint else upper,
        entry=None if entry is None else entry[keep],
        weights=weights,
        covariates=np.column_stack([covariate.values for covariate in covariates]) if covariates else None,
        names=names,
        notes=list(dict.fromkeys([*notes, *table.notes, *ledger.notes])),
    )
    return data, covariates


def describe_counts(data: Lifetimes) -> str:
    """How the values were observed, such as "165 events, 63 censored"."""
    if data.dimension > 1:
        margins = (
            f"{quoted(name)}: {describe_counts(data.marginal(i))}" for i, name in enumerate(data.names)
        )
        return "; ".join(margins)
    counts = data.counts()
    bracketed = counts["left"] or counts["interval"]
    parts = [
        counted(counts["exact"], "event"),
        f"{counts['right']:,.10g} {'right-' if bracketed else ''}censored",
    ]
    others = {"left": "left-censored", "interval": "interval-censored", "truncated": "with delayed entry"}
    return ", ".join(
        parts + [f"{counts[kind]:,.10g} {words}" for kind, words in others.items() if counts[kind]]
    )


def _refuse_jointly(choices: Choices) -> None:
    features = {
        "An upper bound (interval censoring)": choices.upper,
        "An entry time (delayed entry)": choices.entry,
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
