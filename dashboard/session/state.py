"""The finished fits of one browser session."""

from __future__ import annotations

import itertools
import threading
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from siph import AutoFit
from ..palette import PALETTE
from .dataset import Dataset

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
    result: Any  # a FitResult or an AutoFit
    extras: dict[str, Any] = field(default_factory=dict)

    @property
    def fingerprint(self) -> str:
        return self.dataset.lifetimes.fingerprint

    @property
    def automatic(self) -> bool:
        """Whether it combines many models, and so has no parameters or AIC of its own."""
        return isinstance(self.result, AutoFit)


class Fits:
    """Fits grouped by their data's fingerprint, oldest first. A job may add to it from its own thread."""

    def __init__(self) -> None:
        self._fits: dict[int, SavedFit] = {}
        self._selected: dict[str, int] = {}
        self._ids = itertools.count(1)
        self._lock = threading.RLock()
        # While a fit runs: its data and its last report, whose `model` is the best so far.
        self.unfinished: tuple[Dataset, Any] | None = None

    def all(self) -> list[SavedFit]:
        with self._lock:
            return list(self._fits.values())

    def of(self, dataset: Dataset) -> list[SavedFit]:
        """The fits whose likelihoods can be compared with one of `dataset`. Their covariates may differ."""
        return [fit for fit in self.all() if fit.fingerprint == dataset.lifetimes.fingerprint]

    def single(self, dataset: Dataset) -> list[SavedFit]:
        """Those of `of` that are one model each, and so can be ranked."""
        return [fit for fit in self.of(dataset) if not fit.automatic]

    def get(self, fit_id: int) -> SavedFit | None:
        return self._fits.get(fit_id)

    def add(
        self,
        dataset: Dataset,
        result: Any,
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
            name = _unused(name or _default_name(dataset, result), others)
            fit = SavedFit(next(self._ids), name, colour or self.next_colour(dataset), dataset, result)
            for other in others:  # what was asked of these data is asked of every fit to them
                fit.extras.update(
                    {key: item for key, item in other.extras.copy().items() if key.startswith(ASKING)}
                )
            fit.extras.update(extras or {})
            self._fits[fit.id] = fit
            return fit

    def take(self, saved: SavedFit) -> SavedFit:
        """Keep a fit that was saved or removed, with its name, colour and extras."""
        fit = self.add(saved.dataset, saved.result, saved.name, saved.colour)
        fit.extras.update(saved.extras)
        return fit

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
        if fit := self.get(fit_id):
            self._selected[fit.fingerprint] = fit_id

    def selected(self, dataset: Dataset) -> SavedFit | None:
        """The fit to show for `dataset`: the selected one, or else the newest."""
        chosen = self.get(self._selected.get(dataset.lifetimes.fingerprint, 0))
        return chosen or next(reversed(self.of(dataset)), None)


def fits() -> Fits:
    """This session's fits. Call it on the script thread; what it returns can be handed to a job."""
    store: Fits = st.session_state.setdefault("fits", Fits())
    return store


def _same(first: Any, second: Any) -> bool:
    outcomes = [
        (one.weights, one.stopped) if isinstance(one, AutoFit) else (one.spec, one.status, one.loglik)
        for one in (first, second)
    ]
    return outcomes[0] == outcomes[1] and first.model.to_dict() == second.model.to_dict()


def _default_name(dataset: Dataset, result: Any) -> str:
    count = len(dataset.lifetimes.covariate_names)
    label = "Automatic" if isinstance(result, AutoFit) else result.spec.label
    return label + (f", {count} covariate{'s' * (count > 1)}" if count else "")


def _unused(name: str, others: list[SavedFit]) -> str:
    taken = {other.name for other in others}
    candidates = itertools.chain([name], (f"{name} ({copy})" for copy in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
