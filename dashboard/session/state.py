"""The finished fits of one browser session."""

from __future__ import annotations

import itertools
import threading
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from siph import AutoFit, Fit, FitResult
from siph.fitting import Progress
from siph.io import counted
from ..palette import PALETTE
from ..text import unused_name
from .dataset import Dataset
from .settings import Json

ASKING = "asking"


@dataclass(frozen=True, eq=False)
class SavedFit:
    """A fit with its data. `name` may be the user's text, to be escaped wherever it is shown.

    `extras` holds, by name, what was worked out later and is saved with the fit: JSON values and arrays.
    Replace an entry to change it.
    """

    id: int
    name: str
    colour: str
    dataset: Dataset
    result: Fit
    extras: dict[str, Any] = field(default_factory=dict)

    @property
    def fingerprint(self) -> str:
        return self.dataset.lifetimes.fingerprint

    @property
    def record(self) -> FitResult:
        """The result of a fit that is known to have an AIC, as every ranked one has."""
        assert self.result.record is not None
        return self.result.record


@dataclass(frozen=True, eq=False)
class Unfinished:
    """A fit that is running: its last report, and the keywords that it was started with."""

    dataset: Dataset
    progress: Progress | AutoFit
    keywords: Mapping[str, Json]


class Fits:
    """Every fit, oldest first. A job may add to it from its own thread."""

    def __init__(self) -> None:
        self._fits: dict[int, SavedFit] = {}
        self._selected: dict[int, None] = {}  # ids, the one last selected at the end
        self._ids = itertools.count(1)
        self._lock = threading.RLock()
        self.unfinished: Unfinished | None = None

    def all(self) -> list[SavedFit]:
        with self._lock:
            return list(self._fits.values())

    def of(self, dataset: Dataset) -> list[SavedFit]:
        """The fits whose likelihoods can be compared with one of `dataset`. Their covariates may differ."""
        return [fit for fit in self.all() if dataset.accepts_fits_of(fit.dataset)]

    def single(self, dataset: Dataset) -> list[SavedFit]:
        """Those of `of` that have an AIC, and so can be ranked."""
        return [fit for fit in self.of(dataset) if fit.result.record]

    def get(self, fit_id: int) -> SavedFit | None:
        return self._fits.get(fit_id)

    def add(
        self,
        dataset: Dataset,
        result: Fit,
        name: str | None = None,
        colour: str | None = None,
        extras: dict[str, Any] | None = None,
    ) -> SavedFit:
        """Keep a fit, under a name and in a colour that set it apart. An exact repeat is kept only once."""
        with self._lock:
            others = self.of(dataset)
            for other in others:
                if name in (None, other.name) and _same(other.result, result):
                    return other
            name, colour = name or _default_name(dataset, result), colour or self.next_colour(dataset)
            return self.insert(SavedFit(next(self._ids), name, colour, dataset, result, dict(extras or {})))

    def insert(self, fit: SavedFit) -> SavedFit:
        """Keep `fit` under its own id. One that was removed is then ticked and selected as it was."""
        with self._lock:
            others = self.of(fit.dataset)
            fit = replace(fit, name=_unused(fit.name, others))
            self._fits = dict(sorted((self._fits | {fit.id: fit}).items()))
            _share_questions([*others, fit], fit)
            return fit

    def take(self, saved: SavedFit, claimed: Collection[int] = ()) -> SavedFit:
        """Keep a fit from a file, with its name, colour and extras.

        One that is here already, and whose id is not `claimed`, keeps its own and gains what it lacks.
        """
        with self._lock:
            others = self.of(saved.dataset)
            twins = [one for one in others if one.id not in claimed and _same(one.result, saved.result)]
            if not twins:
                return self.insert(replace(saved, id=next(self._ids), extras=dict(saved.extras)))
            twin = min(twins, key=lambda one: one.name != saved.name)
            for key, item in saved.extras.items():
                twin.extras.setdefault(key, item)
            _share_questions(others, saved)
            return twin

    def next_colour(self, dataset: Dataset) -> str:
        """The colour that the next fit of `dataset` will get: the first of those least used."""
        used = Counter(fit.colour for fit in self.of(dataset))
        return min(PALETTE, key=used.__getitem__)

    def rename(self, fit_id: int, name: str) -> None:
        """A blank name brings back the original one."""
        with self._lock:
            if fit := self.get(fit_id):
                others = [other for other in self.of(fit.dataset) if other is not fit]
                name = name.strip() or _default_name(fit.dataset, fit.result)
                self._fits[fit_id] = replace(fit, name=_unused(name, others))

    def recolour(self, fit_id: int, colour: str) -> None:
        with self._lock:
            if fit := self.get(fit_id):
                self._fits[fit_id] = replace(fit, colour=colour)

    def remove(self, fit_id: int) -> None:
        with self._lock:
            self._fits.pop(fit_id, None)

    def select(self, fit_id: int) -> None:
        """Make this the fit that the Fit page shows for its data."""
        with self._lock:
            self._selected.pop(fit_id, None)
            self._selected[fit_id] = None

    def selected(self, dataset: Dataset) -> SavedFit | None:
        """The fit to show for `dataset`: the one last selected, or else the newest."""
        with self._lock:
            own = {fit.id: fit for fit in self.of(dataset)}
            return next((own[one] for one in reversed([*own, *self._selected]) if one in own), None)

    def every_selected(self, dataset: Dataset) -> list[SavedFit]:
        """The fit that is shown for `dataset`, and for each data set that it cannot stand for."""
        found: list[SavedFit] = []
        others = {fit.dataset.key: fit.dataset for fit in self.all()}
        for one in [dataset, *others.values()]:
            if not any(one.accepts_fits_of(fit.dataset) for fit in found) and (fit := self.selected(one)):
                found.append(fit)
        return found


def fits() -> Fits:
    """This session's fits. Call it on the script thread; what it returns can be handed to a job."""
    store: Fits = st.session_state.setdefault("fits", Fits())
    return store


def _same(first: Fit, second: Fit) -> bool:
    return first.outcome == second.outcome and first.model.to_dict() == second.model.to_dict()


def _share_questions(fits: list[SavedFit], newcomer: SavedFit) -> None:
    """What was asked of some data is asked of every fit to them. The `newcomer` only adds to that."""
    shared: dict[str, dict[str, Json]] = {}
    for fit in [*fits, newcomer]:
        for key, asking in fit.extras.copy().items():
            if key.startswith(ASKING) and isinstance(asking, dict):
                known = shared.get(key, {})
                questions = dict.fromkeys([*_questions(known), *_questions(asking)])
                shared[key] = asking | known | {"questions": list(questions)}
    for fit in fits:
        fit.extras.update({key: asking for key, asking in shared.items() if fit.extras.get(key) != asking})


def _questions(asking: Mapping[str, Json]) -> list[str]:
    questions = asking.get("questions")
    return [str(one) for one in questions] if isinstance(questions, list) else []


def _default_name(dataset: Dataset, result: Fit) -> str:
    count = len(dataset.lifetimes.covariate_names)
    return f"{result.label}, {counted(count, 'covariate')}" if count else result.label


def _unused(name: str, others: list[SavedFit]) -> str:
    return unused_name(name, {other.name for other in others})
