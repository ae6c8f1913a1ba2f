"""How long the automatic fit, its headline and the usual answers take on data that could make it stall."""

import time
from collections.abc import Iterator

import numpy as np

import siph
from benchmarks.fitting import ROOT, Row, reference


def regression(rows: int, covariates: int) -> siph.Lifetimes:
    rng = np.random.default_rng(0)
    x = rng.normal(size=(rows, covariates))
    times = rng.weibull(1.5, rows) * np.exp(x @ rng.normal(0, 0.3 / covariates**0.5, covariates))
    ends = rng.exponential(3, rows)
    return siph.Lifetimes(np.minimum(times, ends), times <= ends, covariates=x)


def clusters(rows: int, size: int) -> siph.Lifetimes:
    rng, cluster = np.random.default_rng(0), np.arange(rows) // size
    frailty = rng.gamma(2, 0.5, rows // size)[cluster]
    return siph.Lifetimes((rng.exponential(size=rows) / frailty) ** (1 / 1.5), cluster=cluster)


def joint(rows: int, lifetimes: int) -> siph.Lifetimes:
    rng = np.random.default_rng(0)
    return siph.Lifetimes(rng.exponential(size=(rows, lifetimes)) / rng.gamma(3, 1 / 3, (rows, 1)))


def trial(name: str) -> siph.Lifetimes:
    return siph.read_lifetimes(ROOT / "tests/automatic/groups" / f"{name}.csv", covariates="arm")


def whole_job(data: siph.Lifetimes) -> object:
    auto = siph.fit_auto(data)
    return auto.headline, auto.doubts, siph.answer(data, auto)


def bounded_time() -> Iterator[Row]:
    whole_job(regression(100, 1))
    start = time.perf_counter()
    whole_job(reference("matrix-Burr")[0])
    yield Row("Automatic answer: Danish losses", time.perf_counter() - start, "s", 1)
    for name, data, target in (
        ("a trial with scheduled visits", trial("visits"), 6),
        ("a trial with a delayed effect", trial("delayed"), 6),
        ("300 rows, 20 covariates", regression(300, 20), 10),
        ("1,000 rows, 60 covariates", regression(1000, 60), 15),
        ("100,000 rows, one covariate", regression(100_000, 1), 15),
        ("10,000 rows in clusters of 5", clusters(10_000, 5), 10),
        ("one cluster of 5,000", clusters(5000, 5000), 30),
        ("10 joint lifetimes of 200 rows", joint(200, 10), 30),
    ):
        start = time.process_time()
        whole_job(data)
        yield Row(f"Automatic answer: {name}", time.process_time() - start, "CPU s", target)
