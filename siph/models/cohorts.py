"""The survival that a mortality table gives to whole cohorts of people, tabulated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from siph.arrays import Array, Indices
from siph.caching import cached_property
from siph.data.mortality import AGE, People

_STEPS_A_YEAR = 4
_CELLS = 16  # into which a cohort is sorted by its length of life, so that a multiplier acts on each apart
_MOST_PERSONS = 2000  # beyond this, ages are rounded to a step


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Cumulative hazards at multiples of `step`, between which the hazard is constant. The last goes on.

    Attributes:
        cells: By cohort, cell and time. A cohort is the mixture of its cells, by their `shares`.
        name: That of the table.
        multiplier: A factor on each cell's hazard.
    """

    step: float
    cells: Array
    shares: Array
    name: str
    multiplier: float = 1.0

    @classmethod
    def of(cls, people: People, weights: Sequence[NDArray[np.number]]) -> Cohorts:
        """A cohort for each array of `weights`, which has an entry for each of the `people`."""
        persons, table = people.persons.copy(), people.table
        if len(persons) > _MOST_PERSONS:
            persons[:, AGE] = np.round(persons[:, AGE] * _STEPS_A_YEAR) / _STEPS_A_YEAR
        persons, position = np.unique(persons, axis=0, return_inverse=True)
        span = max(table.last_age - persons[:, AGE].min(), 0) + 1
        years = np.arange(np.ceil(span * _STEPS_A_YEAR) + 1) / _STEPS_A_YEAR
        hazards = table.cumulative(persons[:, None], years)
        order = np.argsort(np.exp(-hazards).sum(axis=1))
        cells, shares = np.tile(hazards[0], (len(weights), _CELLS, 1)), np.zeros((len(weights), _CELLS))
        for cohort, given in enumerate(weights):
            own = np.bincount(position.ravel(), given, len(persons))[order] / given.sum()
            places = np.minimum((np.cumsum(own) - own / 2) * _CELLS, _CELLS - 1).astype(int)
            for cell in np.unique(places[own > 0]):
                members = (places == cell) & (own > 0)
                shares[cohort, cell] = own[members].sum()
                cells[cohort, cell] = _mixed(hazards[order[members]], own[members])
        return cls(1 / _STEPS_A_YEAR / people.years_a_unit, cells, shares, table.name)

    def __len__(self) -> int:
        return len(self.cells)

    def cumulative(self, y: Array, cohort: Indices) -> Array:
        """-log of the share of each `cohort` that lasts beyond `y`."""
        piece = self._piece(y)
        return self.curves[cohort, piece] + self._rates[cohort, piece] * (y - piece * self.step)

    def hazard(self, y: Array, cohort: Indices) -> Array:
        """The hazard at `y` of those who are left of each `cohort`."""
        return self._rates[cohort, self._piece(y)]

    def times(self, multiplier: float) -> Cohorts:
        """The same cohorts, with this factor on the table."""
        return self if multiplier == self.multiplier else replace(self, multiplier=multiplier)

    @cached_property
    def curves(self) -> Array:
        """Each cohort's cumulative hazard at the multiples of `step`."""
        if self.shares.shape[1] == 1:
            return self.multiplier * self.cells[:, 0]
        return np.array(
            [_mixed(self.multiplier * one, own) for one, own in zip(self.cells, self.shares, strict=True)]
        )

    @cached_property
    def _rates(self) -> Array:
        return np.maximum(np.diff(self.curves, axis=1), 1e-300) / self.step

    def _piece(self, y: Array) -> Indices:
        return np.clip(np.nan_to_num(np.minimum(y, 1e200) / self.step), 0, self.cells.shape[2] - 2).astype(
            np.intp
        )


def _mixed(hazards: Array, weights: Array) -> Array:
    """The cumulative hazard of a mixture of the rows."""
    found = -logsumexp(-hazards, axis=0, b=weights[:, None])
    return np.asarray(found - found[0])
