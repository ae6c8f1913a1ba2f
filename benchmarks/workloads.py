"""Timed work that any release can do: python benchmarks/workloads.py NAME prints its figures as JSON."""

import json
import statistics
import sys
import threading
import time
from pathlib import Path

import numpy as np

import siph
from siph.intensities import Weibull
from siph.scalings import Gamma

SAMPLES = Path(__file__).parents[1] / "sample_data"


def danish() -> siph.Lifetimes:
    return siph.read_lifetimes(SAMPLES / "danish_fire.csv", time="loss", excess_over=1)


def large_sample(size: int) -> siph.Lifetimes:
    law = siph.PhaseType([0.2, 0.8, 0, 0], [[-2, 0, 2, 0], [5, -8, 0, 3], [0, 0, -1, 0.5], [0, 0, 0, -4]])
    return siph.Lifetimes(siph.Model(law, Weibull(1.3), Gamma(1.5)).rvs(size, 0))


def cpu(data: siph.Lifetimes, intensity: str, scaling: str, phases: object, repeats: int = 1) -> float:
    """The median CPU time, on all threads, once the families are compiled."""
    siph.fit(data.subset(slice(200)), intensity, scaling, 1, starts=1)
    times = []
    for _ in range(repeats):
        start = time.process_time()
        siph.fit(data, intensity, scaling, phases)
        times.append(time.process_time() - start)
    return statistics.median(times)


def default_fits() -> dict[str, float]:
    sets = {"Danish": danish(), "ALAE": siph.read_lifetimes(SAMPLES / "loss_alae.csv", time="alae")}
    return {
        f"{name}, 3 phases, {scaling}": cpu(data, "weibull", scaling, 3, 3)
        for name, data in sets.items()
        for scaling in ("none", "gamma", "inverse_gaussian")
    }


def larger_fits() -> dict[str, float]:
    pairs = siph.Lifetimes(np.loadtxt(SAMPLES / "bivariate_study.csv", delimiter=",", skiprows=1))
    found = {
        f"Danish, {phases} phases, gamma": cpu(danish(), "weibull", "gamma", phases) for phases in (6, 10)
    }
    return found | {
        f"Bivariate study, {scaling}": cpu(pairs, "constant", scaling, [3, 2])
        for scaling in ("gamma", "correlated_gamma")
    }


def large_data() -> dict[str, float]:
    rng, y = np.random.default_rng(0), large_sample(200_000).time
    intervals = siph.Lifetimes(y * rng.uniform(0.7, 1, len(y)), upper=y * rng.uniform(1, 1.4, len(y)))
    margins = [siph.Model(siph.PhaseType([0.5, 0.5], [[-rate, 0], [0, -1]])) for rate in (0.1, 4)]
    pairs = siph.Lifetimes(siph.JointModel(margins, Gamma(1.5)).rvs(200_000, 0))
    found = {}
    for name, data, choice in (
        ("intervals", intervals, ("weibull", "gamma", 3)),
        ("pairs", pairs, ("constant", "gamma", [3, 2])),
    ):
        cpu(data.subset(slice(2000)), *choice[:2], 1)
        start, calls = time.process_time(), [time.perf_counter()]
        siph.fit(data, *choice, callback=lambda _, calls=calls: calls.append(time.perf_counter()))
        found[f"200,000 {name}"] = time.process_time() - start
        found[f"Longest wait for Stop: 200,000 {name}"] = float(np.diff([*calls, time.perf_counter()]).max())
    return found


def grid() -> dict[str, float]:
    getattr(siph.fitting, "prepare", lambda: None)()
    start = time.perf_counter()
    siph.compare(danish(), intensities="all", scalings="all", phases=3, baselines=False)
    return {"All 60 pairs on Danish, on the clock": time.perf_counter() - start}


def two_users() -> dict[str, float]:
    data, ratios = danish(), []
    sys.setswitchinterval(0.0005)  # as the dashboard does

    def together(users: int) -> float:
        threads = [threading.Thread(target=siph.fit, args=(data,)) for _ in range(users)]
        start = time.perf_counter()
        [thread.start() for thread in threads]
        [thread.join() for thread in threads]
        return time.perf_counter() - start

    together(1)
    for _ in range(7):
        ratios.append(together(2) / together(1))
    return {"Two users' wait over one's": statistics.median(ratios)}


def first_answer() -> dict[str, float]:
    """The automatic answer, twice, and when its first model came."""
    data, times, arrivals = danish(), [], []
    for _ in range(2):
        start = time.perf_counter()
        fit = siph.fit_auto(
            data, callback=lambda _, start=start: arrivals.append(time.perf_counter() - start)
        )
        siph.answer(data, fit, ["VaR 99.9%"])
        times.append(time.perf_counter() - start)
    return {"first": times[0], "second": times[1], "arrival": arrivals[0]}


def all_kernels() -> dict[str, float]:
    start = time.perf_counter()
    siph.fitting.prepare()
    return {"seconds": time.perf_counter() - start}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
