"""The search for one set of rows: fit the candidates in rounds, and weigh them as they arrive."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from siph.automatic.candidates import MOST_PHASES, Plan
from siph.automatic.result import AutoFit
from siph.automatic.tails import Upper, ends_early, upper_parts
from siph.automatic.weighing import TAIL_LAWS, WHOLE, Entry, entry_for, weigh
from siph.comparison.driver import fit_task
from siph.comparison.result import Comparison, rank
from siph.errors import DataError, FitError
from siph.fits import FitResult
from siph.fitting.job import PreparedData
from siph.fitting.preparation import start_compiling
from siph.fitting.spec import AnySpec
from siph.workers import Outcome, StopSignal, Workers


class Rounds:
    """The fits so far to the rows of one group, or to all rows, which are the group ""."""

    def __init__(self, group: str, prepared: PreparedData, plan: Plan) -> None:
        self.group, self._prepared, self._plan = group, prepared, plan
        self._uppers = upper_parts(prepared.data, prepared.edges)
        self._reaches_the_tail = not ends_early(prepared.data)
        self._entries: dict[tuple[int, AnySpec], Entry | None] = {}
        self._failures: dict[str, str] = {}
        self._finished = self._expected = 0
        self._answer: AutoFit | None = None

    def queue(self, workers: Workers, phases: int) -> None:
        """Start the round of models with this many phases."""

        def add(prepared: PreparedData, spec: AnySpec, part: Upper | None) -> None:
            level = WHOLE if part is None else part.level
            self._entries[level, spec] = None
            workers.add((self.group, level, spec), _fit, prepared, spec, part, self._uppers)

        fits = {spec: entry for (level, spec), entry in self._entries.items() if entry and level == WHOLE}
        specs: Sequence[AnySpec] = self._plan.first() if phases == 1 else self._plan.following(fits, phases)
        start_compiling(specs)
        for spec in specs:
            add(self._prepared, spec, None)
        for part in self._uppers if phases == 1 else ():
            prepared = PreparedData(part.data, self._prepared.seed)
            for spec in self._plan.laws:
                if spec.law in TAIL_LAWS:
                    add(prepared, spec, part)
        # The next round is not known yet, so the count to come is a guess.
        self._expected = len(self._plan.following(fits, 2)) * 2 if phases == 1 else len(specs) // 2

    def record(self, outcome: Outcome) -> None:
        """Take in a fit that has ended."""
        (_, level, spec), entry, error = outcome
        self._finished, self._entries[level, spec], self._answer = self._finished + 1, entry, None
        if error is not None and level == WHOLE:
            self._failures[spec.label] = error

    def answer(self) -> AutoFit | None:
        """What the fits so far make, if any fit to all the rows has ended."""
        entries = [entry for entry in self._entries.values() if entry]
        results = sorted((entry.result for entry in entries if entry.level == WHOLE), key=rank)
        if self._answer is None and results:
            data, failures = self._prepared.data, dict(sorted(self._failures.items()))
            total = len(self._entries) + self._expected
            comparison = Comparison(data, tuple(results), failures, self._finished, total)
            thresholds = tuple(part.threshold for part in self._uppers)
            contenders, seed = weigh(entries, data, self._reaches_the_tail), self._prepared.seed
            self._answer = AutoFit(comparison, contenders, thresholds, seed, options=self._plan.options)
        return self._answer

    def final(self) -> AutoFit:
        """The answer once all rounds have ended, or an error that says why there is none."""
        if (found := self.answer()) is None:
            reason = next(iter(self._failures.values()))
            raise (DataError if "fewer events" in reason else FitError)(f"No model could be fitted. {reason}")
        return replace(found, comparison=replace(found.comparison, total=found.finished))


def run(searches: Sequence[Rounds], workers: Workers) -> Iterator[bool]:
    """Run the searches side by side, yielding ten times a second whether any fit has ended.

    A round waits for the one before it, so that timing cannot change the answer.
    """
    by_group = {search.group: search for search in searches}
    for phases in range(1, MOST_PHASES + 1):
        for search in searches:
            search.queue(workers, phases)
        for outcomes in workers.outcomes():
            for outcome in outcomes:
                by_group[outcome[0][0]].record(outcome)
            yield bool(outcomes)


def _fit(
    stop: StopSignal, prepared: PreparedData, spec: AnySpec, part: Upper | None, uppers: Sequence[Upper]
) -> Entry:
    result = FitResult.of(fit_task(stop, prepared, spec), prepared.data)
    return entry_for(result, prepared.banded, part, uppers)
