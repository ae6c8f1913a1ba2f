"""A group's figures about causes and about the population, beside its usual ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from siph.answers.groups import Group
from siph.answers.hazards.excess import Cured, Relative, of_all_causes
from siph.answers.hazards.shares import Shares
from siph.answers.questions import Question
from siph.answers.result import Answer
from siph.arrays import Array, Covariates, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import empirical
from siph.models import AnyModel
from siph.uncertainty.draws import Draws, Heartbeat


class Figures(Protocol):
    """What the answers need of some questions. `Group` describes each."""

    @property
    def values(self) -> Array: ...
    @property
    def narrowed(self) -> Mask: ...
    def observed(self, upper: bool) -> Array: ...
    def observed_draws(self, count: int, seed: int) -> Array: ...
    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]: ...


class HazardGroup:
    """A `Group` that hands each question to whatever answers its kind, with its causes removed."""

    def __init__(
        self,
        data: Lifetimes,
        model: AnyModel,
        lifetime: int,
        questions: Sequence[Question],
        population: str,
        counted: bool,
        profile: Covariates = None,
    ) -> None:
        def group_for(asked: Sequence[Question], without: tuple[str, ...] = ()) -> Group:
            plain = list(map(of_all_causes, asked))
            return Group(data, model, lifetime, plain, population, counted, profile, without)

        def figures_for(kind: str, without: tuple[str, ...], asked: Sequence[Question]) -> Figures:
            if not kind:
                return Relative(asked, group_for(asked, without))
            group = group_for((), without)
            if kind == "cured_share":
                return Cured(group.rows, group.above.start, model, group.own)
            is_seen = profile is None and group.above.start == group.seen.start
            return Shares(data, group.seen if is_seen else None, group.above.start, asked, model, group.own)

        places: dict[tuple[str, tuple[str, ...]], list[int]] = {}
        for place, one in enumerate(questions):
            places.setdefault(
                (one.kind if one.kind in ("cause_share", "cured_share") else "", one.without), []
            ).append(place)
        self._parts = [figures_for(*key, [questions[place] for place in own]) for key, own in places.items()]
        self._order = np.argsort(np.concatenate(list(places.values())))
        self.seen = empirical(data)
        self.values = self._together(lambda part: part.values)
        self.narrowed = self._together(lambda part: part.narrowed * 1.0) > 0

    def observed(self, upper: bool) -> Array:
        """What the data alone say; NaN where they cannot."""
        return self._together(lambda part: part.observed(upper))

    def observed_draws(self, count: int, seed: int) -> Array:
        """The figures that the data alone leave plausible, a row for each draw."""
        return self._together(lambda part: part.observed_draws(count, seed))

    def drawn(self, draws: Draws, heartbeat: Heartbeat) -> tuple[Array, list[Question]]:
        """The figures of each draw, and the questions for which they are rough."""
        found = {id(part): part.drawn(draws, heartbeat) for part in self._parts}
        rough = [one for _, own in found.values() for one in own]
        return self._together(lambda part: found[id(part)][0]), rough

    def _together(self, columns: Callable[[Figures], Array]) -> Array:
        return np.concatenate([columns(part) for part in self._parts], axis=-1)[..., self._order]


def hazard_notes(rows: Sequence[Answer], data: Lifetimes, has_effects: bool) -> list[str]:
    """What a reader of these figures should know."""
    kinds, notes = {row.question.kind for row in rows}, []
    if data.people is not None:
        effects = " The effects are on the excess alone." if has_effects else ""
        notes.append(f"The figures are for deaths from all causes, averaged over the rows' ages.{effects}")
    if "cause_share" in kinds:
        notes.append("For a cause's share, the data alone are the Aalen-Johansen estimate.")
    if any(row.question.without for row in rows):
        notes.append("A figure with a cause removed holds only if the causes are independent.")
    if any(row.question.kind == "cured_share" and not row.contrast and row.value == 0 for row in rows):
        notes.append(
            "This fit has no cure, but the data do not rule one out: read the cured share's interval."
        )
    return notes
