"""The outcome of an automatic fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from siph.automatic.drawing import around_contenders
from siph.automatic.headline import headline, on_dependence
from siph.automatic.weighing import Contender, combined
from siph.comparison.result import Comparison
from siph.comparison.rows import one_lifetime, typical
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError, SiphError
from siph.fitting.remarks import TAIL_UNSEEN
from siph.fitting.report import LEVELS, check_parts, note_parts
from siph.fitting.result import FitResult
from siph.fitting.summary import Part, Summary, Table, number
from siph.fitting.tail_check import TailCheck, tail_check
from siph.models.saving import from_dict
from siph.uncertainty.figures import estimate, plausible_models
from siph.uncertainty.plausible import Heartbeat, Plausible

_SHOWN_WEIGHT = 0.04


@dataclass(frozen=True, eq=False)
class AutoFit:
    """Many fits of the same data, combined. What takes time is worked out when it is first asked for.

    Attributes:
        comparison: Every fit to all the data, ranked by AIC.
        contenders: The fits that carry the answer, the one with most weight in the far tail first.
        thresholds: The values at which the contenders' weights change.
        stopped: Whether the callback ended the search early.
    """

    comparison: Comparison = field(repr=False)
    contenders: tuple[Contender, ...] = field(repr=False)
    thresholds: tuple[float, ...] = field(repr=False)
    seed: int = 0
    stopped: bool = False

    def __repr__(self) -> str:
        stopped = ", stopped" * self.stopped
        return f"<AutoFit: {len(self.contenders)} contenders of {self.finished} fits{stopped}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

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
    def model(self) -> Any:
        """The one distribution that the contenders make. For joint data, the model with most weight."""
        return combined(self.contenders, self.thresholds, float(self.data.entry.min()))

    @property
    def weights(self) -> dict[str, float]:
        """Each contender's weight in the far tail, by name and from the largest. They add up to 1."""
        return {one.name: one.weight for one in self.contenders if one.weight}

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
        flaws = dict.fromkeys(flaw for one in self.contenders for flaw in one.result.flaws)
        return (
            *flaws,
            *["fails the tail check"] * (not self.tail_check.passed),
            *["stopped early"] * self.stopped,
        )

    @cached_property
    def sentence(self) -> str:
        """What the data support about the tail, in plain words."""
        text = headline(self.data, self.model, plausible_models(self.data, self).draws)
        if self.data.dimension == 2:
            text += f" {on_dependence(self.comparison, self.contenders)}"
        return text + " But even the combined model fails the tail check, so do not rely on it." * (
            not self.tail_check.passed
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about the data and the answer."""
        data, leader = self.data, max(self.contenders, key=lambda one: one.weights[0]).result
        notes = [*data.notes, *self.tail_check.notes]
        if own := [note for note in leader.notes if note not in notes and not note.startswith(TAIL_UNSEEN)]:
            notes += [f"{leader.spec.label}, which leads in the body: {own[0]}", *own[1:]]
        if flawed := [one for one in self.comparison.results if one.flaws and one.aic < leader.aic]:
            notes.append(
                f"{flawed[0].spec.label} has a lower AIC, but gets no weight: {', '.join(flawed[0].flaws)}."
            )
        if data.dimension > 1:
            notes.append(
                f"The joint model is {leader.spec.label}, with most weight. Intervals cover all contenders."
            )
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

    def summary(self) -> Summary:
        """What goes into a report: the headline, quantiles with intervals, contenders and notes.

        Returns:
            Text, which a notebook shows as HTML.
        """
        *words, contenders = self.description()
        tables = [self._quantile_table(index) for index in range(self.data.dimension)]
        return Summary([*words, *tables, contenders, *note_parts(self.notes)])

    def description(self) -> list[Part]:
        """The parts of `summary` that describe the fit itself."""
        shown = [one for one in self.contenders if max(one.weight, one.weights[0]) >= _SHOWN_WEIGHT]
        weights = [[one.name, f"{one.weight:.0%}", f"{one.weights[0]:.0%}"] for one in shown]
        return [
            ("Answer", self.sentence),
            *check_parts(self.tail_check),
            Table(["Weight of", "Far tail", "Body"], weights),
        ]

    def _quantile_table(self, index: int) -> Table:
        """In the user's own amounts, of the population that could be seen, at the mean of any covariates."""
        data, start = self.data, float(self.data.entry.min())

        def quantiles(model: Any) -> Any:
            one = typical(one_lifetime(model, index), data)
            return data.threshold + one.isf(one.sf(start) * (1 - np.array(LEVELS)))

        found: Any = estimate(data, self, quantiles)
        title = f"Quantile of {data.names[index]}" + f" above {number(start + data.threshold)}" * (
            start + data.threshold > 0
        )
        rows = zip(LEVELS, found.value, found.low, found.high, strict=True)
        cells = [[f"{100 * q:g}%", number(y), f"{number(low)} to {number(high)}"] for q, y, low, high in rows]
        return Table(
            ["Level", title + " at the mean covariates" * bool(data.covariate_names), "95% interval"], cells
        )

    def plausible(self, count: int, heartbeat: Heartbeat) -> Plausible:
        """The models behind the intervals. `siph.estimate` asks for them, and keeps them."""
        return around_contenders(self.data, self.contenders, self.thresholds, self.seed, count, heartbeat)

    def checked(self, data: Lifetimes) -> Lifetimes:
        """`data`, if they are those of this fit."""
        if data.fingerprint != self.data.fingerprint:
            raise DataError("The automatic fit was made on other data. Pass the data that it was fitted to.")
        return self.data

    def to_dict(self) -> dict[str, Any]:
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
            **{name: getattr(self, name) for name in ("finished", "total", "seed", "stopped")},
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any], data: Lifetimes) -> AutoFit:
        """Read back what `to_dict` wrote of a fit to `data`."""
        try:
            results = tuple(FitResult.from_dict(one) for one in saved["fits"])
            failures = {str(name): str(reason) for name, reason in saved["failures"].items()}
            contenders = tuple(
                Contender(
                    str(one["name"]),
                    FitResult.from_dict(one["fit"]),
                    float(one["threshold"]),
                    tuple(map(float, one["weights"])),
                )
                for one in saved["contenders"]
            )
            thresholds = tuple(map(float, saved["thresholds"]))
            weights = np.array([one.weights for one in contenders]).reshape(
                len(contenders), len(thresholds) + 1
            )
            places = {one.threshold for one in contenders} <= {0.0, *thresholds}
            if not (places and (weights >= 0).all() and np.allclose(weights.sum(axis=0), 1)):
                raise ValueError("its weights are not valid")
            if results[0].fingerprint != data.fingerprint:
                raise DataError(
                    "The automatic fit was made on other data. Pass the data that it was fitted to."
                )
            comparison = Comparison(data, results, failures, int(saved["finished"]), int(saved["total"]))
            auto = cls(comparison, contenders, thresholds, int(saved["seed"]), bool(saved["stopped"]))
            vars(auto)["model"] = from_dict(
                saved["model"]
            )  # as saved, however a later siph would combine them
        except SiphError:
            raise
        except (KeyError, IndexError, AttributeError, TypeError, ValueError, OverflowError) as error:
            raise ModelError(
                f"The saved automatic fit is damaged ({error}). Save it again, or fit anew."
            ) from None
        return auto
