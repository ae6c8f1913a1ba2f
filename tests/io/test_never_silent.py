"""Known lifetimes, written in each layout with random names, orders and other columns.

The reader must return them, ask or warn. Whatever it asks, some of the answers offered must lead to them.
"""

import string
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import siph
from siph.io import Choices, build_reading, read_table

SEEDS = range(8)
# For each role: a usual name, and one in a language that the reader has few words of.
NAMES = {
    "time": ("months", "aika"),
    "status": ("status", "tila"),
    "below": ("left_censored", "alle_rajan"),
    "mode": ("mode", "syy"),
    "count": ("count", "lukumäärä"),
    "entry": ("entry", "tulo"),
    "limit": ("limit", "katto"),
    "lower": ("from", "alaraja"),
    "upper": ("to", "yläraja"),
    "risk": ("at risk", "riskissä"),
    "events": ("deaths", "kuolleet"),
    "censored": ("withdrawn", "poistuneet"),
    "chance": ("survival", "osuus"),
    "inspected": ("inspected", "tarkastettu"),
    "shipped": ("shipped", "toimitettu"),
    "id": ("id", "tunnus"),
    "start": ("start", "alku"),
    "stop": ("stop", "loppu"),
    "visit": ("visit", "käynti"),
}
CODES = [(1, 0), ("yes", "no"), ("kuollut", "elossa"), ("F", "S")]


def summary(lower, upper, entry=0.0, weights=1.0, units=None):
    """The number of units and the log-likelihood of a fixed Weibull law, however the rows are cut."""
    lower, upper, entry, weights = np.broadcast_arrays(lower, upper, entry, weights)

    def hazard(values):
        return (values / 20) ** 1.3

    with np.errstate(all="ignore"):
        exact = np.log(1.3 * hazard(lower) / lower) - hazard(lower)
        between = np.log(-np.expm1(hazard(lower) - hazard(upper))) - hazard(lower)
    terms = np.where(lower == upper, exact, between) + hazard(entry)
    return weights.sum() if units is None else units, weights[weights > 0] @ terms[weights > 0]


def lives(rng, step=None):
    """Times, whether each ended in the event, and their upper bounds."""
    size = rng.integers(40, 160)
    life, end = 20 * rng.weibull(rng.uniform(0.8, 2), size), rng.uniform(3, 45, size)
    time = np.minimum(life, end)
    time = np.ceil(time / step) * step if step else np.round(time + 0.01, 2)
    return time, life <= end, np.where(life <= end, time, np.inf)


def coded(rng, seen):
    return np.where(seen, *CODES[rng.integers(len(CODES))])


def units(rng):
    time, seen, upper = lives(rng)
    return {"time": time, "status": coded(rng, seen)}, summary(time, upper)


def causes(rng):
    time, seen, upper = lives(rng)
    mode = np.where(seen, rng.choice(["Seal", "Shaft"], len(time)), rng.choice(["Suspended", "Ehjä", ""]))
    return {"time": time, "mode": mode}, summary(time, upper)


def nondetects(rng):
    value = lives(rng)[0]
    limit = rng.choice(np.quantile(value, [0.2, 0.4]).round(1) + 0.1, len(value))
    below, value = value < limit, np.maximum(value, limit)
    flag = np.where(below, *[(1, 0), ("<", "")][rng.integers(2)])
    return {"time": value, "below": flag}, summary(np.where(below, 0, value), value)


def late_entries(rng):
    time, seen, upper = lives(rng)
    entry = np.round(time * rng.uniform(0, 0.9, len(time)), 3)
    return {"entry": entry, "time": time, "status": seen.astype(int)}, summary(time, upper, entry)


def capped(rng):
    value = lives(rng)[0]
    limit = rng.choice([8.0, 15.0, 25.0], len(value))
    time = np.minimum(value, limit)
    return {"time": time, "limit": limit}, summary(time, np.where(value >= limit, np.inf, time))


def frequencies(rng):
    time, count = np.unique(lives(rng, 3)[0], return_counts=True)
    return {"time": time, "count": count}, summary(time, time, weights=count)


def bands(rng):
    edges = np.array([0, 2, 5, 10, 20, 30, 50.0])
    count = np.histogram(lives(rng)[0], edges)[0]
    return {"lower": edges[:-1], "upper": edges[1:], "count": count}, summary(edges[:-1], edges[1:], 0, count)


def periods(rng):
    time, seen, upper = lives(rng, rng.choice([1, 3]))
    times = np.unique(time)
    table = {
        "time": times,
        "risk": np.array([np.sum(time >= each) for each in times]),
        "events": np.array([np.sum(seen & (time == each)) for each in times]),
        "censored": np.array([np.sum(~seen & (time == each)) for each in times]),
    }
    table["chance"] = np.cumprod(1 - table["events"] / table["risk"]).round(4)
    for name in [(), ("chance",), ("censored",), ("censored", "chance"), ("risk", "chance")][rng.integers(5)]:
        del table[name]
    return table, summary(time, upper)


def inspections(rng):
    time = np.arange(1, rng.integers(8, 15)) * 3
    inspected = rng.integers(20, 60, len(time))
    failed = rng.binomial(inspected, 1 - np.exp(-((time / 25) ** 1.5)))
    truth = summary(
        np.append(0 * time, time), np.append(time, np.inf * time), 0, [*failed, *inspected - failed]
    )
    return {"time": time, "inspected": inspected, "events": failed}, truth


def warranty(rng):
    size, by_age = rng.integers(6, 12), rng.random() < 0.5
    shipped, cells, lower, upper = rng.integers(200, 400, size), np.full((size, size), np.nan), [], []
    for row, count in enumerate(shipped):
        ages, oldest = np.ceil(40 * rng.weibull(1.2, count)), size - row
        first = 0 if by_age else row
        cells[row, first : first + oldest] = [np.sum(ages == age) for age in range(1, oldest + 1)]
        lower += [*np.where(ages > oldest, oldest, ages - 1)]
        upper += [*np.where(ages > oldest, np.inf, ages)]
    return {"shipped": shipped, **{f"p{i}": cells[:, i] for i in range(size)}}, summary(lower, upper)


def spans(rng):
    time, seen, upper = lives(rng)
    rows = []
    for unit, end in enumerate(time):
        cuts = np.unique(np.round([0, *rng.uniform(0, end, rng.integers(0, 4)), end], 2))
        rows += [(unit + 1, a, b, seen[unit] and b == end) for a, b in pairwise(cuts)]
    unit, start, stop, ended = map(np.array, zip(*rows, strict=True))
    return {"id": unit, "start": start, "stop": stop, "status": coded(rng, ended)}, summary(time, upper)


def snapshots(rng):
    time, seen, upper = lives(rng, 4)
    entry = 4 * np.floor(rng.random(len(time)) * time / 4) * rng.integers(2)
    rows = [
        (f"U{unit}", age, seen[unit] and age == end)
        for unit, end in enumerate(time)
        for age in np.arange(entry[unit] + 4, end + 1, 4)
    ]
    unit, age, ended = map(np.array, zip(*rows, strict=True))
    return {"id": unit, "time": age, "status": coded(rng, ended)}, summary(time, upper, entry)


def repeats(rng):
    time, seen, upper = lives(rng)
    visits = rng.integers(1, 5, len(time))
    unit = np.repeat(np.arange(len(time)), visits)
    visit = np.concatenate([np.arange(count) for count in visits])
    table = {"id": unit + 1, "visit": visit, "time": time[unit], "status": seen[unit].astype(int)}
    return table, summary(time, upper)


def curve(rng):
    time = np.append(0, np.sort(rng.uniform(0, 40, rng.integers(15, 60)))).round(3)
    return {"time": time, "chance": np.cumprod([1, *rng.uniform(0.9, 1, len(time) - 1)]).round(4)}, None


def written(table, rng, ordered):
    """The table as a CSV file, with other columns, in some order and under some names."""
    frame = pd.DataFrame(table)
    size = len(frame)
    others = {
        "note": [f"n{number}" for number in rng.permutation(size)],
        "plant": ["Oulu"] * size,
        "line": rng.choice(["north", "south", "east"], size),
        "ph": rng.normal(-1, 3, size).round(2),
    }
    for name in rng.choice(list(others), rng.integers(0, 3), replace=False):
        frame.insert(0, name, others[name])
    if rng.random() < 0.5:
        frame = frame.iloc[rng.permutation(size)]
    if not ordered:
        frame = frame[rng.permutation(frame.columns)]
    style = rng.integers(4)
    if style < 2:
        names = [NAMES.get(name, (name, name))[style] for name in frame.columns]
    elif style == 2:
        names = list(string.ascii_lowercase[: frame.shape[1]])
    else:
        names = ["".join(rng.choice(list("bgjkqvwz"), 5)) for _ in frame.columns]
    return frame.set_axis(names, axis=1).to_csv(index=False, float_format="%.10g").encode()


def outcome(table, truth, answers):
    """What comes of a file after these answers, as the dashboard reads it, and any question."""
    try:
        reading = build_reading(table, Choices.from_keywords(answers), guess=True)
    except siph.AmbiguityError as question:
        return "asked", question
    except siph.DataError as error:
        return "right" if truth is None and "survival curve" in str(error) else "refused", None
    data = reading.lifetimes
    if truth and np.allclose(summary(data.time, data.upper, data.entry, data.weights, data.n_units), truth):
        return "right", None
    return ("warned", reading.doubts[0]) if reading.doubts else ("wrong", None)


def can_be_answered(table, truth, answers, depth):
    found, question = outcome(table, truth, answers)
    if question is None or not depth:
        return found == "right"
    return any(
        can_be_answered(table, truth, answers | {option: value}, depth - 1)
        for option, value, _ in question.answers
    )


KINDS = [units, causes, nondetects, late_entries, capped, frequencies, bands]
KINDS += [periods, inspections, warranty, spans, snapshots, repeats, curve]


def case(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    columns, truth = kind(rng)
    return written(columns, rng, ordered=kind is warranty), truth


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_known_lifetimes_are_returned_asked_about_or_warned_of(kind):
    outcomes = Counter()
    for seed in SEEDS:
        content, truth = case(kind, seed)
        table = read_table(content, Choices())
        found, question = outcome(table, truth, {})
        outcomes[found] += 1
        assert found in ("right", "asked", "warned"), content[:300]
        assert question is None or can_be_answered(table, truth, {}, 3), (str(question), content[:300])
    assert outcomes["right"] > 0
