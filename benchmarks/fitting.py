"""The rows of the speed benchmark that need no browser."""

import json
import resource
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import siph
from benchmarks import peers
from benchmarks.workloads import large_sample
from siph.fitting import prepare
from siph.scalings import SCALINGS

ROOT = Path(__file__).parents[1]
REFERENCES = {case["name"]: case for case in json.loads((ROOT / "tests/reference/fits.json").read_text())}


class Row(NamedTuple):
    """`value` must be at most `target`, or at least that if `higher`."""

    work: str
    value: float
    unit: str
    target: float | None = None
    remark: str = ""
    higher: bool = False


def reference(name: str) -> tuple[siph.Lifetimes, dict[str, Any], float]:
    case = REFERENCES[name]
    data = siph.read_lifetimes(ROOT / "sample_data" / case["file"], **case["columns"])
    return data, case["fit"], case.get("at_least", case.get("loglik"))


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time on the clock."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def _single_starts(data: siph.Lifetimes, choice: dict[str, Any], goal: float) -> tuple[float, float, int]:
    """Over 24 seeds: the median time, the time spent for each fit that reaches `goal`, and how many do."""
    times, reached = [], 0
    for seed in range(24):
        start = time.process_time()
        reached += siph.fit(data, **choice, starts=1, seed=seed).loglik >= goal
        times.append(time.process_time() - start)
    return statistics.median(times), sum(times) / max(reached, 1), reached


def one_start() -> Iterator[Row]:
    for name, label, target in (
        ("matrix-Pareto", "Danish, matrix-Pareto", 0.08),
        ("plain phase-type", "ALAE, phase-type", 0.04),
    ):
        data, choice, goal = reference(name)
        median, each, reached = _single_starts(data, choice, goal - 0.05)
        yield Row(
            f"One start: {label}", median, "s", target, f"{reached} of 24 reach {goal:.2f}: {each:.2f} s each"
        )


def against_phasedist() -> Iterator[Row]:
    data, choice, _ = reference("plain phase-type")
    # Both get the values in units of their mean, which suits starting rates near 1.
    scaled = siph.Lifetimes(data.time / data.time.mean())
    theirs, goal = peers.phasedist_fit(scaled.time, 3)
    _, ours, reached = _single_starts(scaled, choice, goal - 0.01)
    remark = f"{theirs:.1f} s against {ours:.3f} s; {reached} of 24 starts get there"
    yield Row("Time to PhaseDist's final value on ALAE", theirs / ours, "× less", 100, remark, higher=True)
    start = siph.PhaseType([0.5, 0.3, 0.2], [[-5, 2, 0], [0, -1, 0.3], [0, 0, -0.2]])
    literal, steps, loglik = peers.literal_em(scaled.time, start, goal - 0.01, most_seconds=60)
    short = "" if loglik >= goal - 0.01 else f", still {goal - loglik:.2f} short"
    yield Row("The same by a literal EM", literal, "s", None, f"{steps} steps{short}")
    results: list[siph.FitResult] = []
    em = seconds(
        lambda: results.append(siph.fit(scaled, init=siph.Model(start), method="em", max_iter=steps))
    )
    yield Row('The same steps by method="em"', em, "s", None, f"{len(results[0].history)} steps")


def against_lifelines() -> Iterator[Row]:
    for name, label in (
        ("status coded 1/2", "lung"),
        ("covariates, one categorical", "veterans, 4 covariates"),
    ):
        data, choice, _ = reference(name)
        gap = siph.fit(data, **choice).loglik - peers.lifelines_weibull(data)
        theirs = seconds(lambda data=data: peers.lifelines_weibull(data), 7)
        ours = seconds(lambda data=data, choice=choice: siph.fit(data, **choice), 7)
        yield Row(
            f"Weibull: {label}",
            ours,
            "s",
            theirs,
            f"the target is lifelines; log-likelihoods {gap:+.0e} apart",
        )


def other_scalings() -> Iterator[Row]:
    danish = reference("matrix-Burr")[0]
    for scaling in SCALINGS:
        intensity = "constant" if scaling == "stable" else "weibull"  # where stable scaling is not redundant
        taken = seconds(lambda pair=(intensity, scaling): siph.fit(danish, *pair, 3), 3)
        yield Row(f"Default fit, 3 phases: {scaling}", taken, "s")


def automatic() -> Iterator[Row]:
    prepare()
    data, calls = large_sample(10**6), [time.perf_counter()]
    siph.fit_auto(data, callback=lambda _: calls.append(time.perf_counter())).summary()
    remark = f"first report after {calls[1] - calls[0]:.2f} s"
    yield Row(
        "Automatic answer with its intervals: a million rows", time.perf_counter() - calls[0], "s", 30, remark
    )


def _large_fit(size: int) -> tuple[float, float]:
    data = large_sample(size)
    siph.fit(data.time[:100], phases=1)
    taken = seconds(lambda: siph.fit(data, "weibull", "gamma", 4))
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def large_data() -> Iterator[Row]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # so that the peak memory is the fit's own
        (tenth, _), (whole, memory) = fresh.map(_large_fit, (100_000, 1_000_000))
    yield Row("A million rows, 4 phases, gamma", whole, "s", 10)
    yield Row("Its peak memory", memory, "GB", 1)
    yield Row("Its time over that of 100,000 rows", whole / tenth, "×", 10)


def _reaches(name: str, seed: int) -> bool:
    data, choice, goal = reference(name)
    return siph.fit(data, **choice, seed=seed).loglik > goal - 0.05


def reliability() -> Iterator[Row]:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in (name for name, case in REFERENCES.items() if "at_least" in case):
            reached = sum(pool.map(_reaches, [name] * 10, range(10)))
            yield Row(f"Seeds that reach the best known: {name}", reached, "of 10", 9, higher=True)
