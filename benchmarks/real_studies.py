"""The automatic answer on real data of which it sees only a part: python -m benchmarks.real_studies FOLDER.

FOLDER holds CSV files in any of three folders. docs/automatic.md names public sources for them.

    trials/   months, event, arm   The gap between two arms, against Kaplan-Meier's, in its standard errors.
    cohorts/  years, event         Late survival from early follow-up, against the whole follow-up's.
    losses/   value, count         The 99.8% quantile from 500 values, against that of them all, in logs.

The study `ageing` is of the cohorts that also have an age and a sex, with the table FOLDER/mortality.csv.
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import siph


class Score(NamedTuple):
    error: float
    held: bool
    width: float
    doubted: bool


def product_limit(times: pd.Series, events: pd.Series, at: float) -> tuple[float, float]:
    """SciPy's survival, and its standard error."""
    curve = stats.ecdf(stats.CensoredData.right_censored(times, events == 0)).sf
    value = float(curve.evaluate(at))
    return value, float(np.nan_to_num(value - curve.confidence_interval(0.6827).low.evaluate(at)))


def trials(table: pd.DataFrame) -> Iterator[Score]:
    auto = siph.fit_auto(siph.read_lifetimes(table, time="months", event="event", covariates="arm"))
    for at in np.quantile(table.months, [0.3, 0.6, 0.9]):
        misses, variance = [], 0.0
        for arm, rows in table.groupby("arm"):
            seen, error = product_limit(rows.months, rows.event, at)
            misses.append(float(auto.model.sf(at, {"arm": arm})) - seen)
            variance += error**2
        miss = (misses[1] - misses[0]) / variance**0.5
        yield Score(miss, abs(miss) <= 2, np.nan, bool(auto.doubts))


def cohorts(table: pd.DataFrame, mortality: Path | None = None) -> Iterator[Score]:
    late = round(float(np.quantile(table.years, 0.9)), 3)
    truth, error = product_limit(table.years, table.event, late)
    for end in (late / 3, late / 2):
        early = table.assign(years=np.minimum(table.years, end), event=table.event * (table.years <= end))
        people = {"age": "age", "sex": "sex", "mortality": mortality} if mortality else {}
        data = siph.read_lifetimes(early, time="years", event="event", **people)
        auto = siph.fit_auto(data)
        row = siph.answer(data, auto, f"survival {late}")[0]
        yield Score(
            row.value - truth,
            row.low - error <= truth <= row.high + error,
            row.high - row.low,
            bool(auto.doubts),
        )


def ageing(table: pd.DataFrame, mortality: Path) -> Iterator[Score]:
    if "age" in table:
        yield from cohorts(table, mortality)


def losses(table: pd.DataFrame) -> Iterator[Score]:
    values = np.repeat(table["value"].to_numpy(), table["count"])
    truth = np.quantile(values, 0.998)
    for seed in range(6):
        auto = siph.fit_auto(np.random.default_rng([len(values), seed]).choice(values, 500))
        row = siph.answer(auto.data, auto, "VaR 99.8%")[0]
        yield Score(
            np.log(row.value / truth),
            row.low <= truth <= row.high,
            np.log(row.high / row.low),
            bool(auto.doubts),
        )


def line(name: str, scores: list[Score]) -> str:
    errors, held, widths, doubted = np.array(scores, dtype=float).T
    error = np.mean(errors**2) ** 0.5
    return f"| {name} | {error:.3f} | {held.mean():.0%} | {np.median(widths):.2f} | {doubted.mean():.0%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="*", default=["trials", "cohorts", "ageing", "losses"])
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Data | Error | Held | Width | Doubted |\n|---|---|---|---|---|")
    studies = {
        "trials": ("trials", trials),
        "cohorts": ("cohorts", cohorts),
        "ageing": ("cohorts", partial(ageing, mortality=options.folder / "mortality.csv")),
        "losses": ("losses", losses),
    }
    for name in options.studies:
        folder, study = studies[name]
        every = []
        for path in sorted((options.folder / folder).glob("*.csv")):
            if scores := list(study(pd.read_csv(path))):
                every += scores
                print(line(path.stem, scores), flush=True)
        if every:
            print(line(f"**All {name}**", every))


if __name__ == "__main__":
    main()
