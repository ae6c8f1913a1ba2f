"""What a mortality table, or a fit for each cause, costs beside the same fit without."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import siph
from benchmarks.fitting import ROOT, Row

FITS: dict[str, Callable[[siph.Lifetimes], object]] = {
    "Weibull": partial(siph.fit, law="weibull"),
    "3 phases": siph.fit,
    "automatic": siph.fit_auto,
}
ROUNDS = 3


def seconds(fit: Callable[[siph.Lifetimes], object], read: Callable[[], siph.Lifetimes]) -> float:
    """The least CPU time of some rounds, each on data of which nothing is known yet."""
    times = []
    for _ in range(ROUNDS):
        data, start = read(), time.process_time()
        fit(data)
        times.append(time.process_time() - start)
    return min(times)


def added_hazards() -> Iterator[Row]:
    patients = partial(siph.read_lifetimes, ROOT / "sample_data" / "elderly.csv", "years", event="died")
    ageing = partial(patients, age="age", sex="sex", mortality="us", calendar_year=2005)
    devices = partial(siph.read_lifetimes, ROOT / "sample_data" / "failure_modes.csv")
    by_mode = partial(devices, cause="mode")
    for name, fit in FITS.items():
        yield Row(f"With a mortality table: {name}", seconds(fit, ageing) / seconds(fit, patients), "×", 3)
        yield Row(
            f"For each of two causes: {name}", seconds(fit, by_mode) / seconds(fit, devices) / 2, "×", 3
        )
