"""An automatic fit for each cause of an event, and the whole that they make."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from siph.automatic.candidates import Options
from siph.automatic.result import AutoFit
from siph.caching import cached_property
from siph.comparison.result import Comparison
from siph.data.lifetimes import Lifetimes
from siph.errors import SiphError
from siph.fits.causes import EVENTS_A_COVARIATE, cause_doubts, design_notes, held_note, simple_law
from siph.fits.composed import independently
from siph.fits.single import with_covariates
from siph.models import Minimum
from siph.saved import Json, Saved
from siph.uncertainty.draws import Draws, Heartbeat

Watcher = Callable[[AutoFit], object]
Search = Callable[[Lifetimes, Options, Watcher | None], AutoFit]
_FEWEST_FOR_A_SEARCH = 10  # events; fewer cannot tell one family from another


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AutoFitByCause(AutoFit):
    """Its `contenders` are those of its `causes`, each weighted by that cause's share of the events.

    Attributes:
        causes: The automatic fit of each cause, with the other causes' events as censored.
    """

    causes: Mapping[str, AutoFit] = field(repr=False)

    kind = "automatic by cause"

    @classmethod
    def of(cls, data: Lifetimes, causes: Mapping[str, AutoFit], options: Options, to_come: int = 0) -> Self:
        """The one fit that these make, with a guess at the number of fits that are still `to_come`."""
        counts, fits = data.cause_counts(), causes.values()
        contenders = [
            one._replace(name=f"{cause}: {one.name}", weights=(share * one.weights[0], share * one.weight))
            for cause, auto in causes.items()
            for share in [counts[cause] / sum(counts.values())]
            for one in auto.contenders
            if one.weights[0] or one.weight
        ]
        contenders.sort(key=lambda one: (-one.weight, -one.weights[0], one.name))
        finished, total = sum(one.finished for one in fits), sum(one.total for one in fits) + to_come
        seed, stopped = max(one.seed for one in fits), any(one.stopped for one in fits)
        comparison = Comparison(data, (), {}, finished, total)
        return cls(comparison, tuple(contenders), (), seed, stopped, options, causes=dict(causes))

    @cached_property
    def model(self) -> Minimum:
        """The first of the causes' lifetimes."""
        return Minimum([one.model.marginal(0) for one in self.causes.values()], list(self.causes))

    @property
    def edges(self) -> tuple[float, ...]:
        """None for the whole: each cause has its own."""
        return ()

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those about the whole, and any cause whose own curve misses the data."""
        return (*super().doubts, *cause_doubts(self.causes))

    def plausible(self, count: int, heartbeat: Heartbeat) -> Draws:
        """So many new draws, in which the causes vary independently."""
        own = {cause: one.plausible(count, heartbeat) for cause, one in self.causes.items()}
        notes = tuple(f"{cause}: {note}" for cause, draws in own.items() for note in draws.notes)
        parts = list(own.values())
        return Draws(
            independently(self.model, parts, self.seed), (self.label,) * count, parts[0].method, notes=notes
        )

    def to_dict(self) -> Json:
        """Everything but the data, as plain JSON values."""
        causes = [
            {"label": cause, "covariates": list(one.data.covariate_names), "fit": one.to_dict()}
            for cause, one in self.causes.items()
        ]
        return {
            "kind": self.kind,
            "model": self.model.to_dict(),
            "causes": causes,
            "options": self.options.keywords(),
            "stopped": self.stopped,
        }

    @classmethod
    def _from_saved(cls, saved: Saved, data: Lifetimes) -> Self:
        causes = {}
        for one in saved.parts("causes"):
            rows = with_covariates(data.of_cause(one.text("label")), one.texts("covariates"))
            causes[one.text("label")] = AutoFit.from_dict(one.part("fit").values, rows)
        options = Options.of(*map(saved.part("options").values.get, Options._fields))
        return replace(cls.of(data, causes, options), stopped=saved.flag("stopped"))

    def _search_notes(self) -> list[str]:
        notes = [f"{cause}: {note}" for cause, one in self.causes.items() for note in one._search_notes()]
        for cause, events in self.data.cause_counts().items():
            own = self.causes[cause]
            limits = [f"the {own.candidates[0].label} law"] if events < _FEWEST_FOR_A_SEARCH else []
            limits += (
                ["a model without covariates"]
                if own.data.covariate_names != self.data.covariate_names
                else []
            )
            notes += [held_note(cause, events, " and ".join(limits))] if limits else []
        return [*notes, *design_notes(self.data)]


def fit_by_cause(data: Lifetimes, options: Options, search: Search, callback: Watcher | None) -> AutoFit:
    """`search` each cause's rows. Until its turn a cause has a simple law, so that there is a whole."""
    counts, rows, fits = data.cause_counts(), dict[str, Lifetimes](), dict[str, AutoFit]()

    def searched(cause: str, narrowing: Options, watcher: Watcher | None) -> AutoFit:
        try:
            return search(rows[cause], narrowing, watcher)
        except SiphError as error:
            raise type(error)(f"For the cause {cause}: {error}") from None

    for cause, events in counts.items():
        own = data.of_cause(cause)
        rows[cause] = (
            own if events >= EVENTS_A_COVARIATE * len(own.covariate_names) else own.replace(covariates=None)
        )
        fits[cause] = searched(cause, Options(laws=[simple_law(events)], separate=False), None)
    waiting = [cause for cause, events in counts.items() if events >= _FEWEST_FOR_A_SEARCH]
    while waiting:
        cause = waiting.pop(0)
        shown: list[tuple[AutoFit, AutoFit]] = []

        def watch(
            so_far: AutoFit, cause: str = cause, shown: list[tuple[AutoFit, AutoFit]] = shown
        ) -> object:
            if not shown or shown[0][0] is not so_far:
                whole = AutoFitByCause.of(data, fits | {cause: so_far}, options, so_far.total * len(waiting))
                shown[:] = [(so_far, whole)]
            return callback and callback(shown[0][1])

        narrowing = options if rows[cause].covariate_names else options._replace(separate=None)
        fits[cause] = searched(cause, narrowing, callback and watch)
        if fits[cause].stopped:
            break
    return AutoFitByCause.of(data, fits, options)
