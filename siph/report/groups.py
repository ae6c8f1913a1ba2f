"""Each group's own tail."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from siph.arrays import Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import typical
from siph.fitting.remarks import UNSEEN, share_unseen
from siph.models import AnyModel, Tail
from siph.report.numbers import number
from siph.report.parts import Table
from siph.uncertainty.draws import Draws, Heartbeat

if TYPE_CHECKING:
    from siph.fits import Fit

_LEVEL = 0.95
_LIGHT = 50.0  # a power tail with a larger index cannot be told from a light one


class GroupTail(NamedTuple):
    """A group's tail at the mean of its covariates.

    Attributes:
        low, high: The interval of the order below which its moments are finite: the index of a power tail,
            and infinite for a lighter one. NaN without draws.
        seen: Whether the group's data reach the tail.
    """

    group: str
    tail: Tail
    low: float
    high: float
    seen: bool


def group_tails(
    fit: Fit, members: Mapping[str, Mask], lifetime: int, draws: Draws | None, heartbeat: Heartbeat
) -> list[GroupTail]:
    """The tail of each labelled set of rows."""
    data, found = fit.own_data().marginal(lifetime), []
    for label, chosen in members.items():
        rows = data.subset(chosen)
        own = typical(fit.model.marginal(lifetime), rows)
        limit = partial(_moment_limit, lifetime, rows)
        low = high = math.nan
        if draws is not None:
            ends = draws.interval(own.tail().moment_limit, draws.measure(limit, (), heartbeat), _LEVEL)
            low, high = float(ends.low), float(ends.high)
        seen = not (np.any(rows.right_censored) and share_unseen(own, rows)[0] > UNSEEN)
        found.append(GroupTail(label, own.tail(), low, high, seen))
    return found


def group_tail_table(tails: list[GroupTail]) -> Table:
    """A row for each group, with its class and index."""
    rows = [[one.group, one.tail.label, number(one.tail.stated_index, 3), _orders(one)] for one in tails]
    remarks = ["The index is that of a power tail, or the Weibull shape."]
    if unseen := [one.group for one in tails if not one.seen]:
        remarks.append(f"The data end before the tail, which is then an assumption: {'; '.join(unseen)}.")
    return Table(["Group", "Class", "Index", "Moments finite below (95%)"], rows, "Tails by group", remarks)


def _moment_limit(lifetime: int, rows: Lifetimes, model: AnyModel) -> float:
    return typical(model.marginal(lifetime), rows).tail().moment_limit


def _orders(one: GroupTail) -> str:
    if math.isnan(one.low):
        return ""
    if not one.seen and one.low < 1:
        return "not determined"
    if one.low > _LIGHT:
        return "any order"
    return number(one.low, 2) + (" or more" if one.high > _LIGHT else f" to {number(one.high, 2)}")
