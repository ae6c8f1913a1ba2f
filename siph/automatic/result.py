"""The outcome of an automatic fit."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from siph import report
from siph.automatic.candidates import Options
from siph.automatic.drawing import around_contenders
from siph.automatic.weighing import combined
from siph.caching import cached_property
from siph.comparison.result import Comparison
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import CurveCheck, TailCheck, curve_check, tail_check
from siph.errors import DataError
from siph.fits.contract import Contender, Fit, Recipe
from siph.fits.single import FitResult
from siph.fitting.remarks import TAIL_UNSEEN, banding_note
from siph.models import AnyModel, from_dict
from siph.report.headline import drawn_headline
from siph.saved import Json, Saved, reading
from siph.uncertainty.draws import Draws, Heartbeat, draws_for

_OTHER_DATA = "The automatic fit was made on other data. Pass the data that it was fitted to."


@dataclass(frozen=True, eq=False)
class AutoFit(Fit):
    """Many fits of the same data, combined: the `Fit` that `siph.fit_auto` returns.

    What takes time is worked out when it is first asked for.

    Attributes:
        comparison: Every fit to all the data, ranked by AIC.
        contenders: The fits that carry the answer, the one with most weight in the far tail first.
        thresholds: The values at which the contenders' weights change.
        stopped: Whether the callback ended the search early.
        options: The keywords that narrowed the search.
    """

    comparison: Comparison = field(repr=False)
    contenders: tuple[Contender, ...] = field(repr=False)
    thresholds: tuple[float, ...] = field(repr=False)
    seed: int = 0
    stopped: bool = False
    options: Options = field(default=Options(), repr=False)

    kind = "automatic"

    def __repr__(self) -> str:
        stopped = ", stopped" if self.stopped else ""
        return f"<AutoFit: {len(self.contenders)} contenders of {self.finished} fits{stopped}>"

    @property
    def label(self) -> str:
        """Its name."""
        return "Automatic"

    @property
    def outcome(self) -> Hashable:
        """The weights, and whether it was stopped."""
        return tuple(self.weights.items()), self.stopped

    @property
    def candidates(self) -> tuple[FitResult, ...]:
        """Every fit to all the data, ranked by AIC."""
        return self.comparison.results

    @property
    def data(self) -> Lifetimes:
        """What it was fitted to."""
        return self.comparison.data

    @property
    def finished(self) -> int:
        """The number of fits that have ended."""
        return self.comparison.finished

    @property
    def total(self) -> int:
        """The number of fits to make, which is a guess until the search has ended."""
        return self.comparison.total

    @cached_property
    def model(self) -> AnyModel:
        """The one distribution that the contenders make. For joint data, the model with most weight."""
        return combined(self.contenders, self.thresholds, float(self.data.entry.min()))

    @property
    def weights(self) -> dict[str, float]:
        """Each contender's weight in the far tail, by name and from the largest. They add up to 1."""
        return {one.name: one.weight for one in self.contenders if one.weight}

    @property
    def edges(self) -> tuple[float, ...]:
        """If the values come in heaps, the edges of the bands in which they were fitted."""
        return self.comparison.results[0].edges

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood of `model`."""
        return float(self.model.loglik(self.data))

    @cached_property
    def tail_check(self) -> TailCheck:
        """Observed against expected counts far out, for `model`."""
        return tail_check(self.data, self.model)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why not to trust it, if anything."""
        doubts = list(dict.fromkeys(flaw for one in self.contenders for flaw in one.result.flaws))
        doubts += report.data_doubts(self)
        if self.stopped:
            doubts.append(report.STOPPED_EARLY)
        return tuple(doubts)

    @property
    def curve_check(self) -> CurveCheck:
        """How `model` agrees with the data's own curve, for all rows and each group."""
        return self._kept("curve check", lambda: curve_check(self.data, self.model))

    @property
    def sentence(self) -> str:
        """What the data support about the tail, in plain words."""
        return self._kept("sentence", lambda: drawn_headline(self))

    @property
    def headline(self) -> tuple[str, ...]:
        """The `sentence`."""
        return (self.sentence,)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about the data and the answer."""
        data = self.data
        notes = [*data.notes, *self.tail_check.notes, *([banding_note(self.edges)] if self.edges else [])]
        notes += self._search_notes()
        if (start := float(data.entry.min())) > 0:
            notes.append(
                f"Nothing below {start + data.threshold:,.6g} could be seen, so the share there is a guess."
            )
        if data.n_obs < np.count_nonzero(data.weights) / 2:
            notes.append(
                f"Weights count observations, and these add up to only {data.n_obs:.3g}. "
                "If they are shares, multiply them by the size of the sample."
            )
        if self.stopped:
            notes.append(
                f"The search was stopped after {self.finished} fits, so the answer rests on fewer models."
            )
        return tuple(notes)

    def with_data(self, data: Lifetimes) -> Self:
        """Itself, or a `DataError` if it was not fitted to these data."""
        self.checked(data)
        return self

    def checked(self, data: Lifetimes) -> Lifetimes:
        """`data`, if they are those of this fit."""
        if data.fingerprint != self.data.fingerprint:
            raise DataError(_OTHER_DATA)
        return self.data

    def plausible(self, count: int, heartbeat: Heartbeat) -> Draws:
        """So many new draws. `draws()` keeps those behind the intervals."""
        return around_contenders(self.data, self.contenders, self.thresholds, self.seed, count, heartbeat)

    def recipe(self) -> Recipe:
        """The call of `siph.fit_auto`."""
        caution = "The search was stopped early. This one runs to its end, so its answers will differ."
        return Recipe(
            "fit_auto",
            {**self.options.keywords(), "seed": self.seed},
            caution=caution if self.stopped else "",
        )

    def scores(self) -> Json:
        """The headline, the weights, the log-likelihood, and whether it was stopped."""
        return {name: getattr(self, name) for name in ("sentence", "weights", "loglik", "stopped")}

    def to_dict(self) -> Json:
        """Everything but the data, as plain JSON values."""
        comparison = self.comparison
        return {
            "model": self.model.to_dict(),
            "fits": [result.to_dict() for result in comparison.results],
            "failures": dict(comparison.failures),
            "contenders": [
                {"name": name, "fit": result.to_dict(), "threshold": threshold, "weights": list(weights)}
                for name, result, threshold, weights in self.contenders
            ],
            "thresholds": list(self.thresholds),
            "options": self.options.keywords(),
            **{name: getattr(self, name) for name in ("finished", "total", "seed", "stopped")},
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, object], data: Lifetimes) -> Self:
        """Read back what `to_dict` wrote of a fit to `data`."""
        with reading(saved, "automatic fit", "Save it again, or fit anew.") as values:
            return cls._saved_class(values)._from_saved(values, data)

    @classmethod
    def _from_saved(cls, saved: Saved, data: Lifetimes) -> Self:
        results = [FitResult.from_dict(one.values) for one in saved.parts("fits")]
        if results[0].fingerprint != data.fingerprint:
            raise DataError(_OTHER_DATA)
        failures = saved.part("failures")
        comparison = Comparison(
            data,
            tuple(one.with_data(data) for one in results),
            {name: failures.text(name) for name in failures.values},
            saved.whole("finished"),
            saved.whole("total"),
        )
        contenders = tuple(_saved_contender(one, data) for one in saved.parts("contenders"))
        thresholds, options = saved.numbers("thresholds"), saved.part("options", optional=True).values
        _check_weights(contenders, thresholds)
        narrowing = Options.of(*map(options.get, Options._fields))
        auto = cls(comparison, contenders, thresholds, saved.whole("seed"), saved.flag("stopped"), narrowing)
        # The model is as saved, however a later siph would combine the contenders.
        vars(auto)["model"] = from_dict(saved.part("model").values)
        return auto

    def _search_notes(self) -> list[str]:
        """On the fits behind the answer."""
        leader, notes = max(self.contenders, key=lambda one: one.weights[0]).result, []
        said = [*self.data.notes, *self.tail_check.notes, banding_note(self.edges)]
        if own := [note for note in leader.notes if note not in said and not note.startswith(TAIL_UNSEEN)]:
            notes += [f"{leader.spec.label}, which leads in the body: {own[0]}", *own[1:]]
        if flawed := [one for one in self.comparison.results if one.flaws and one.aic < leader.aic]:
            notes.append(
                f"{flawed[0].spec.label} has a lower AIC, but gets no weight: {', '.join(flawed[0].flaws)}."
            )
        if self.data.dimension > 1:
            notes.append(
                f"The joint model is {leader.spec.label}, with most weight. Intervals cover all contenders."
            )
        return notes

    def _draw(self, count: int, level: float, heartbeat: Heartbeat) -> Draws:
        return self.plausible(count, heartbeat)

    def _draws_key(self, level: float) -> float:
        return draws_for(level)

    def _quantile_tables(self) -> list[report.Table]:
        return report.interval_quantile_tables(self)


def _saved_contender(saved: Saved, data: Lifetimes) -> Contender:
    threshold = saved.number("threshold")
    result = FitResult.from_dict(saved.part("fit").values, None if threshold else data)
    return Contender(saved.text("name"), result, threshold, saved.numbers("weights"))


def _check_weights(contenders: tuple[Contender, ...], thresholds: tuple[float, ...]) -> None:
    weights = np.array([one.weights for one in contenders]).reshape(len(contenders), len(thresholds) + 1)
    placed = {one.threshold for one in contenders} <= {0.0, *thresholds}
    if not (placed and (weights >= 0).all() and np.allclose(weights.sum(axis=0), 1)):
        raise ValueError("its weights are not valid")
