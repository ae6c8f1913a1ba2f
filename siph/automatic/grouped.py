"""An automatic fit that weighs, for each group, a shape of its own against the one that all groups share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from siph.automatic.result import AutoFit
from siph.automatic.weighing import TRIM
from siph.caching import cached_property
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.levels import rows_by_level
from siph.fits.contract import Contender
from siph.fits.separate import SHARED_CLUSTERS, shares_clusters
from siph.models import AnyModel, Distribution, from_dict
from siph.models.grouped import Grouped, Levels
from siph.models.mixture import Mixture
from siph.report.headline import grouped_headline
from siph.saved import Json, Saved
from siph.uncertainty.draws import Draws, Heartbeat


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupedAutoFit(AutoFit):
    """Its `contenders` are those of `common` and of the `groups`, and its `comparison` is that of `common`.

    Attributes:
        common: The automatic fit in which the groups share one shape.
        groups: The automatic fit of each group's own rows, if they are enough for one.
        shares: For each of those, the weight of its own shape.
    """

    common: AutoFit = field(repr=False)
    levels: Levels
    groups: Mapping[str, AutoFit] = field(repr=False)
    shares: Mapping[str, float]

    kind = "automatic by group"

    @classmethod
    def of(
        cls, common: AutoFit, levels: Levels, groups: Mapping[str, AutoFit], shares: Mapping[str, float]
    ) -> Self:
        """The one fit that these make."""
        parts = [common, *groups.values()]
        comparison = replace(
            common.comparison,
            finished=sum(one.finished for one in parts),
            total=sum(one.total for one in parts),
        )
        contenders = _contenders(common, groups, shares)
        whole = comparison, contenders, common.thresholds, common.seed, common.stopped, common.options
        return cls(*whole, common=common, levels=levels, groups=dict(groups), shares=dict(shares))

    @cached_property
    def model(self) -> AnyModel:
        """For each group, the trimmed mean of its own curve and the common one."""
        shared, parts = self.common.model.marginal(0), list[Distribution]()
        for label in self.levels.labels:
            share = self.shapes[label]
            own = self.groups[label].model.marginal(0) if share else shared
            start = float(self.groups[label].data.entry.min()) if share else 0.0
            parts.append(own if share in (0, 1) else Mixture([own, shared], [share, 1 - share], start=start))
        return Grouped(parts, self.levels) if any(self.shapes.values()) else shared

    @property
    def shapes(self) -> dict[str, float]:
        """For each group, how far `model` follows a shape of its own: from 0 to 1."""
        return {label: _trimmed(self.shares.get(label, 0.0)) for label in self.levels.labels}

    @property
    def headline(self) -> tuple[str, ...]:
        """Which structure the data support, and then each group's tail."""
        return self._kept("headline", lambda: grouped_headline(self, self.levels))

    @property
    def sentence(self) -> str:
        """The `headline`, as one text."""
        return " ".join(self.headline)

    def plausible(self, count: int, heartbeat: Heartbeat) -> Draws:
        """So many new draws. In each, a group has its own shape or the common one, by their weights."""
        rng = np.random.default_rng([self.seed, 4])
        # One lot serves all groups, so that they mostly share a shape together or not at all.
        lots = rng.permutation((np.arange(count) + 0.5) / count)
        owned = np.array([lots < self.shares.get(label, 0.0) for label in self.levels.labels])
        shared = self.common.plausible(int((~owned.all(axis=0)).sum()), heartbeat)
        notes, columns = list(shared.notes), []
        common = dict(zip(np.flatnonzero(~owned.all(axis=0)).tolist(), shared.models, strict=True))
        for label, mine in zip(self.levels.labels, owned, strict=True):
            column = dict(common)
            if mine.any():
                own = self.groups[label].plausible(int(mine.sum()), heartbeat)
                # The groups' draws come from one seed, and are independent only once they are shuffled.
                column |= dict(zip(rng.permutation(np.flatnonzero(mine)).tolist(), own.models, strict=True))
                notes += [f"{label}: {note}" for note in own.notes]
            columns.append([column[index].marginal(0) for index in range(count)])
        separate = [bool(row.any()) for row in owned.T]
        models = tuple(
            Grouped(parts, self.levels) if apart else parts[0]
            for parts, apart in zip(zip(*columns, strict=True), separate, strict=True)
        )
        labels = tuple("separate shapes" if apart else "a common shape" for apart in separate)
        return Draws(models, labels, shared.method, notes=tuple(notes))

    def to_dict(self) -> Json:
        """Everything but the data, as plain JSON values."""
        groups = [
            {"label": label, "share": self.shares[label], "fit": own.to_dict()}
            for label, own in self.groups.items()
        ]
        return {
            "kind": self.kind,
            "model": self.model.to_dict(),
            "common": self.common.to_dict(),
            "levels": self.levels.to_dict(),
            "groups": groups,
            "seed": self.seed,
            "stopped": self.stopped,
        }

    @classmethod
    def _from_saved(cls, saved: Saved, data: Lifetimes) -> Self:
        common, levels = (
            AutoFit.from_dict(saved.part("common").values, data),
            Levels.from_saved(saved.part("levels")),
        )
        rows, parts = rows_by_level(data, levels), {one.text("label"): one for one in saved.parts("groups")}
        groups = {
            label: AutoFit.from_dict(one.part("fit").values, rows[label]) for label, one in parts.items()
        }
        shares = {label: one.number("share") for label, one in parts.items()}
        if not all(0 <= share <= 1 for share in shares.values()):
            raise ValueError("its weights are not valid")
        auto = replace(
            cls.of(common, levels, groups, shares), seed=saved.whole("seed"), stopped=saved.flag("stopped")
        )
        vars(auto)["model"] = from_dict(saved.part("model").values)
        return auto

    def _search_notes(self) -> list[str]:
        notes = self.common._search_notes() if min(self.shapes.values()) < 1 else []
        for label, own in self.groups.items():
            notes += [f"{label}: {note}" for note in own._search_notes() if self.shapes[label]]
        if small := [label for label in self.levels.labels if label not in self.groups and not self.stopped]:
            notes.append(
                f"Too few events for a shape of their own, so they have the common one: {'; '.join(small)}."
            )
        if any(self.shapes.values()) and shares_clusters(self.data, self.levels):
            notes.append(SHARED_CLUSTERS)
        return notes


def _trimmed(share: float) -> float:
    return float(np.clip((share - TRIM) / (1 - 2 * TRIM), 0, 1))


def _contenders(
    common: AutoFit, groups: Mapping[str, AutoFit], shares: Mapping[str, float]
) -> tuple[Contender, ...]:
    """Each counts by its own weight, by that of its shape, and by the share of the rows that it describes."""
    parts = {
        label: _trimmed(shares[label]) * own.data.n_obs / common.data.n_obs for label, own in groups.items()
    }
    rest = 1 - sum(parts.values())
    sources = [("Common shape", common, rest if rest > 1e-9 else 0.0)]
    sources += [(label, own, parts[label]) for label, own in groups.items()]
    found = [
        one._replace(
            name=f"{whose}: {one.name}",
            weights=(part * one.weights[0], *[part * one.weight] * len(common.thresholds)),
        )
        for whose, auto, part in sources
        for one in auto.contenders
    ]
    kept = (one for one in found if any(one.weights))
    return tuple(sorted(kept, key=lambda one: (-one.weight, -one.weights[0], one.name)))
