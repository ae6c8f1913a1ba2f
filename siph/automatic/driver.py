"""`fit_auto`: fit the candidates in rounds, and weigh them as they arrive."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from numpy.typing import ArrayLike

from siph.automatic.candidates import MOST_PHASES, Plan
from siph.automatic.result import AutoFit
from siph.automatic.tails import Upper, upper_parts
from siph.automatic.weighing import TAIL_LAWS, WHOLE, Entry, entry_for, weigh
from siph.comparison.driver import fit_task
from siph.comparison.grid import Counts, Names
from siph.comparison.result import Comparison, rank
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, FitError
from siph.fits import FitResult
from siph.fitting.checks import as_lifetimes
from siph.fitting.job import PreparedData
from siph.fitting.progress import check_callback
from siph.fitting.spec import AnySpec, checked_seed
from siph.workers import Outcome, StopSignal, Workers


def fit_auto(
    data: Lifetimes | ArrayLike,
    *,
    intensities: Names = None,
    scalings: Names = None,
    phases: Counts = None,
    laws: Names | bool = None,
    seed: int | None = 0,
    executor: Executor | None = None,
    callback: Callable[[AutoFit], object] | None = None,
) -> AutoFit:
    """Fit many models and combine them into one distribution, so that no single choice decides the tail.

    It fits the classical laws and phase-type families of each tail class to all the data, adding phases while
    they pay for themselves, and the laws also to the largest values alone. Each is weighed by how it fits
    overall and in the tail. `siph.estimate` gives intervals that cover the choice among them.

    Args:
        data: `Lifetimes` of any kind, or an array or Series of exactly observed values.
        intensities, scalings, phases: A name or number, or several, to narrow the phase-type models to. The
            classical laws are then left out, unless `laws` asks for them.
        laws: Names, True or False. Names alone narrow the search to those laws.
        seed: The same data, options and seed give the same answer, on any number of cores.
        executor: Where to run the fits. By default on threads, one for each core.
        callback: Called with the answer so far when a fit ends, and ten times a second in between. Return
            True to stop, keeping the fits that have ended.

    Returns:
        The combined `model`, a `sentence` on its tail, and the fits and `weights` behind it.

    Examples:
        >>> from siph.laws import Lomax
        >>> auto = fit_auto(Lomax(alpha=1.5).rvs(1000, random_state=1))
        >>> auto.sentence.startswith("Heavy-tailed"), auto.tail_check.passed
        (True, True)
    """
    data, seed = as_lifetimes(data), checked_seed(seed)
    check_callback(callback)
    plan = Plan(data, intensities, scalings, phases, laws)
    with Workers(executor) as workers:
        rounds = _Rounds(data, plan, seed, workers)
        latest = None
        for count in range(1, MOST_PHASES + 1):
            rounds.queue(count)
            for outcomes in workers.outcomes():
                rounds.record(outcomes)
                if callback is not None:
                    latest = rounds.answer() if outcomes else latest
                    if latest is not None and callback(latest):
                        return replace(latest, stopped=True)
    if (final := rounds.answer()) is None:
        reason = next(iter(rounds.failures.values()))
        raise (DataError if "fewer events" in reason else FitError)(f"No model could be fitted. {reason}")
    return replace(final, comparison=replace(final.comparison, total=final.finished))


class _Rounds:
    """The fits so far. A round waits for the one before it, so that timing cannot change the answer."""

    def __init__(self, data: Lifetimes, plan: Plan, seed: int, workers: Workers) -> None:
        self._data, self._plan, self._workers, self._prepared = data, plan, workers, PreparedData(data, seed)
        self._uppers = upper_parts(data)
        self._entries: dict[tuple[int, AnySpec], Entry | None] = {}
        self.failures: dict[str, str] = {}
        self._finished = self._expected = 0

    def queue(self, phases: int) -> None:
        fits = {
            spec: entry.result for (level, spec), entry in self._entries.items() if entry and level == WHOLE
        }
        specs: Sequence[AnySpec] = self._plan.first() if phases == 1 else self._plan.following(fits, phases)
        for spec in specs:
            self._add(self._prepared, spec, None)
        for part in self._uppers if phases == 1 else ():
            prepared = PreparedData(part.data, self._prepared.seed)
            for spec in self._plan.laws:
                if spec.law in TAIL_LAWS:
                    self._add(prepared, spec, part)
        # The next round is not known yet, so the count to come is a guess.
        self._expected = len(self._plan.following(fits, 2)) * 2 if phases == 1 else len(specs) // 2

    def record(self, outcomes: Sequence[Outcome]) -> None:
        for (level, spec), entry, error in outcomes:
            self._finished += 1
            self._entries[level, spec] = entry
            if error is not None and level == WHOLE:
                self.failures[spec.label] = error

    def answer(self) -> AutoFit | None:
        entries = [entry for entry in self._entries.values() if entry]
        if not (results := sorted((entry.result for entry in entries if entry.level == WHOLE), key=rank)):
            return None
        total = len(self._entries) + self._expected
        comparison = Comparison(
            self._data, tuple(results), dict(sorted(self.failures.items())), self._finished, total
        )
        thresholds = tuple(part.threshold for part in self._uppers)
        return AutoFit(comparison, weigh(entries, self._data), thresholds, self._prepared.seed)

    def _add(self, prepared: PreparedData, spec: AnySpec, part: Upper | None) -> None:
        tag = (WHOLE if part is None else part.level, spec)
        self._entries[tag] = None
        self._workers.add(tag, _fit, prepared, spec, part, self._uppers)


def _fit(
    stop: StopSignal, prepared: PreparedData, spec: AnySpec, part: Upper | None, uppers: Sequence[Upper]
) -> Entry:
    return entry_for(FitResult.of(fit_task(stop, prepared, spec), prepared.data), part, uppers)
