"""Running the starts of one model, each for as long as it might overtake the best one before it.

Spare cores run ahead on the last starts, against the best so far, which is never higher than the one that
they will really meet. Their iterations are replayed in turn and cut where the start would have been dropped,
so the result and the reports are the same on any number of cores.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from siph.solvers.run import Report, Run, Stretch
from siph.workers import busy, spare_cores

# Quicker starts than this spend too large a share in Python to gain from threads.
_WORTH_A_THREAD = 0.012  # seconds


@dataclass
class _Entry:
    run: Run
    recorded: list[Stretch] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)
    wanted: bool = False


class Race:
    """Runs take up to `iterations`, until they settle within `tolerance` or cannot come within `slack`."""

    def __init__(
        self, runs: list[Run], iterations: int, tolerance: float, rival: float, slack: float
    ) -> None:
        self._entries = [_Entry(run) for run in runs]
        self._unclaimed = self._entries[1:]
        self._iterations, self._tolerance, self._rival, self._slack = iterations, tolerance, rival, slack

    def lasting_runs(self, announce: Callable[[int], None], report: Report) -> list[Run]:
        """The runs that were not dropped, in order; or the first, if all were."""
        kept, helpers = [], list[threading.Thread]()
        try:
            for number, entry in enumerate(self._entries, 1):
                announce(number)
                started, entry.wanted = time.perf_counter(), True
                with entry.lock:
                    if self._follow(entry, report):
                        kept.append(entry.run)
                        self._rival = max(self._rival, entry.run.loglik)
                if not helpers and time.perf_counter() - started > _WORTH_A_THREAD:
                    count = min(spare_cores(), len(self._entries) - number - 1)
                    helpers = [threading.Thread(target=self._run_ahead, daemon=True) for _ in range(count)]
                    for helper in helpers:
                        helper.start()
        finally:
            for entry in self._entries:
                entry.wanted = True
            for helper in helpers:
                helper.join()
        return kept or [self._entries[0].run]

    def _stretches(self, run: Run) -> Iterator[Stretch]:
        return run.stretches(self._iterations, self._tolerance, lambda: self._rival - self._slack)

    def _follow(self, entry: _Entry, report: Report) -> bool:
        """Report a run to its end, and say whether it lasted."""
        for source in (entry.recorded, self._stretches(entry.run)):
            for stretch in source:
                behind = stretch.path[:, 1] < self._rival - self._slack
                extra = len(behind) - 1 - int(np.argmax(behind)) if behind.any() else -math.inf
                if extra > 0:
                    stretch = Stretch(
                        stretch.objective, stretch.path[: -int(extra)], stretch.history[: -int(extra)]
                    )
                report(stretch)
                if extra >= 0:
                    return False
        return True

    def _run_ahead(self) -> None:
        # Whatever goes wrong here goes wrong again, and is reported, when that start's turn comes.
        with busy(), suppress(Exception):
            while spare_cores() >= 0 and not (entry := self._unclaimed.pop()).wanted:
                with entry.lock:
                    stretches = self._stretches(entry.run)
                    while not entry.wanted and (stretch := next(stretches, None)):
                        entry.recorded.append(stretch)
