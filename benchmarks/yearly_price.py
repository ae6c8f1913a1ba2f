"""Is a yearly price unbiased, and does its interval cover, on listings with inflation and a fixed threshold?

Each listing has 12 years of Lomax losses with 5% inflation, of which those above 1 million are listed: about
190. Run `python benchmarks/yearly_price.py [LISTINGS] [lomax|auto] [SIZE] [SEED]`, where SIZE makes the
counts negative binomial and SEED is that of the first listing. It also times the annual answers of one.
"""

import math
import sys
import time

import numpy as np
import pandas as pd

import siph
from siph.laws import Lomax
from siph.models import Compound, Population

YEARS, RATE, TREND, THRESHOLD = 12, 45, 0.05, 1e6
LAW = Lomax(alpha=2.4, scale=2.4e6)  # in the last year
QUESTIONS = ["annual layer 5m xs 5m", "losses a year", "annual VaR 99.5%"]


def listing(seed: int, size: float) -> siph.Lifetimes:
    rng = np.random.default_rng(seed)
    mixing = np.ones(YEARS) if math.isinf(size) else rng.gamma(size, 1 / size, YEARS)
    age = np.repeat(np.arange(YEARS), rng.poisson(RATE * mixing))
    loss = LAW.rvs(len(age), random_state=rng) / (1 + TREND) ** age
    table = pd.DataFrame({"year": 2024 - age, "loss": loss}).query("loss > @THRESHOLD")
    return siph.read_lifetimes(table, "loss", entry=THRESHOLD, date="year", years="2013 to 2024", trend=TREND)


def fitted(data: siph.Lifetimes, method: str) -> siph.Fit:
    return siph.fit_auto(data) if method == "auto" else siph.fit(data, law=method)


def study(count: int, method: str, size: float, first_seed: int) -> None:
    rate = RATE * float(LAW.sf(THRESHOLD))
    worst = Compound(Population(LAW, THRESHOLD), rate, size).ppf(0.995)
    truth = dict(zip(QUESTIONS, [RATE * float(LAW.layer(5e6, 5e6)), rate, float(worst)], strict=True))
    found = {text: [] for text in QUESTIONS}
    for seed in range(first_seed, first_seed + count):
        data = listing(seed, size)
        rows = {row.question: row for row in siph.answer(data, fitted(data, method), QUESTIONS)}
        for text in QUESTIONS:
            found[text].append(rows[siph.answers.Question.parse(text)])
    for text, rows in found.items():
        errors = np.array([row.value for row in rows]) / truth[text] - 1
        covered = np.mean([row.low <= truth[text] <= row.high for row in rows])
        print(
            f"{text:24} bias {errors.mean():+.1%} ± {errors.std() / math.sqrt(count):.1%}, "
            f"median {np.median(errors):+.1%}; "
            f"covered {covered:.1%} ± {math.sqrt(covered * (1 - covered) / count):.1%}; "
            f"the data disagree in {np.mean([row.disagrees for row in rows]):.1%}"
        )


def timing(method: str) -> None:
    data = listing(0, math.inf)
    fit = fitted(data, method)
    usual = siph.answers.usual_questions(data)
    plain = [one for one in usual if not one.annual]
    siph.answer(data, fit, plain)  # makes the draws
    seconds = []
    for asked in (plain, [*usual, "annual layer 5m xs 5m", "annual layer 5m xs 5m limit 10m"]):
        began = np.array([time.process_time(), time.perf_counter()])
        siph.answer(data, fit, asked)
        seconds.append([time.process_time(), time.perf_counter()] - began)
    print(
        "The annual answers add {:.2f} CPU seconds, and {:.2f} on the clock".format(*seconds[1] - seconds[0])
    )


if __name__ == "__main__":
    count, method, size, first_seed = [*sys.argv[1:], *["300", "lomax", "inf", "0"][len(sys.argv) - 1 :]]
    timing(method)
    study(int(count), method, float(size), int(first_seed))
