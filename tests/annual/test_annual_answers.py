"""Annual figures against a known case, simulation and direct counts."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import siph
from siph.answers import Answers, Question, year_picture
from siph.answers.annual.modelled import DrawnYear, FittedYear
from siph.cli import main
from siph.laws import Lomax
from siph.models.frequency import Frequency

LISTING = Path(__file__).with_name("listing.csv")
# From 2 million simulated years of the fitted Lomax.
CASE = {
    "annual VaR 99.5%": 106_454_478,
    "annual layer 5m xs 5m": 3_157_850,
    "annual layer 5m xs 5m limit 10m": 3_038_944,
}


def listing(counts, seed=0, trend=0.0, threshold=1.0, index=2.5):
    """So many Lomax losses in each year from 2001, in that year's money, of which the large are listed."""
    year = np.repeat(2001 + np.arange(len(counts)), counts)
    loss = 3 * np.random.default_rng(seed).pareto(index, len(year)) * (1 + trend) ** (year - year.max())
    return pd.DataFrame({"year": year, "loss": loss, "threshold": threshold}).query("loss > threshold")


def asked(data, questions, **options):
    return siph.answer(data, siph.fit(data, law="lomax"), questions, **options)


def test_the_known_case_on_the_command_line():
    flags = [part for text in [*CASE, "losses a year"] for part in ("--ask", text)]
    run = CliRunner().invoke(main, ["fit", str(LISTING), "--law", "lomax", "--json", *flags])
    found = {row.question: row for row in Answers.from_dict(json.loads(run.stdout)["answers"])}
    for text, value in CASE.items():
        row = found[Question.parse(text)]
        assert row.value == pytest.approx(value, rel=0.01)
        assert row.low < row.value < row.high
    table = pd.read_csv(LISTING)
    burnt = (table["loss"] - 5e6).clip(0, 5e6).sum() / 12
    assert found[Question.parse("annual layer 5m xs 5m")].observed == pytest.approx(burnt)
    count = found[Question.parse("losses a year")]
    assert count.value == pytest.approx(191 / 12)
    assert (count.low, count.high) == pytest.approx(stats.gamma(191.5).ppf([0.025, 0.975]) / 12, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_layer_with_annual_terms_agrees_with_simulation(seed):
    rng, years = np.random.default_rng(seed), 200_000
    index, rate, size = rng.uniform(0.7, 3), rng.uniform(2, 9), (math.inf, 3.0)[seed % 2]
    width, attachment = rng.uniform(0.5, 2), rng.uniform(0, 1)
    limit, deductible = width * (2, 1, 2.4, 3)[seed], width * (0, 1, 0.3, 2)[seed]
    counts = rng.poisson(rate * (1 if math.isinf(size) else rng.gamma(size, 1 / size, years)), years)
    parts = np.clip(rng.pareto(index, counts.sum()) - attachment, 0, width)
    total = np.bincount(np.repeat(np.arange(years), counts), parts, years)
    paid = np.clip(total - deductible, 0, limit)
    simulated = [paid, paid > 1e-9, paid > limit - 1e-9, paid / width]

    law, values = Lomax(index, 1), np.append(0, np.geomspace(1e-3, 1e4, 180))
    exact, rough = (
        FittedYear(law, Frequency(rate, size)),
        DrawnYear(values, law.logsf(values), Frequency(rate, size)),
    )
    questions = Question("annual_layer", (width, attachment, limit, deductible)).with_companions()
    for question, sample in zip(questions, simulated, strict=True):
        assert abs(question.of_year(exact) - sample.mean()) < 4 * sample.std() / math.sqrt(years)
        assert question.of_year(rough) == pytest.approx(question.of_year(exact), rel=0.03)


def test_the_count_is_corrected_for_a_threshold_that_inflation_moved():
    table = listing([2000] * 10, trend=0.1)
    data = siph.read_lifetimes(table, trend=0.1)
    count, cost = asked(data, ["losses a year", "annual layer 5 xs 5"], level=None)[:2]
    truth = Lomax(2.5, 3)
    assert count.value == pytest.approx(2000 * truth.sf(1), rel=0.03)
    assert count.observed == len(table) / 10 < 0.8 * count.value
    assert cost.value == pytest.approx(2000 * truth.layer(5, 5), rel=0.06)


def test_the_count_is_corrected_for_each_policys_deductible():
    table = listing([2000] * 5, threshold=np.resize([0.5, 4], 10_000))
    data = siph.read_lifetimes(table)
    assert asked(data, "losses a year", level=None)[0].value == pytest.approx(
        2000 * Lomax(2.5, 3).sf(0.5), rel=0.04
    )
    everything = asked(data, "losses a year", level=None, population="ground-up")[0]
    assert everything.value == pytest.approx(2000, rel=0.06)
    assert everything.beyond_data


@pytest.mark.parametrize(
    ("counts", "said", "unsaid"),
    [
        ([18, 25, 20, 14, 22, 24, 17, 21], "is Poisson", "counts rise"),
        ([5, 60, 0, 31, 2, 48, 9, 20], "negative binomial", "counts rise"),
        ([10, 12, 17, 21, 28, 35, 43, 57], "counts rise by 28%", "is Poisson"),
        ([9] * 12, "vary less", "negative binomial"),
    ],
)
def test_the_count_says_how_the_years_vary(counts, said, unsaid):
    found = asked(siph.read_lifetimes(listing(counts, threshold=0.0)), "losses a year")
    assert found[0].value == pytest.approx(np.mean(counts))
    assert said in " ".join(found.notes)
    assert unsaid not in " ".join(found.notes)
    if said == "negative binomial":
        assert found[0].high - found[0].low > 3.5 * stats.sem(counts)


def test_groups_get_their_own_years_and_a_weight_counts_as_rows():
    table = listing([40] * 6).assign(line=lambda rows: np.resize(["fire", "fire", "motor"], len(rows)), n=2)
    data = siph.read_lifetimes(table, covariates="line", weights="n")
    found = asked(data, ["losses a year", "annual mean"])
    counts, means = ([row for row in found if not row.contrast][start::][:3] for start in (0, 3))
    assert [row.value for row in counts[1:]] == pytest.approx(table["line"].value_counts() * 2 / 6)
    assert means[0].value == pytest.approx(means[1].value + means[2].value)
    assert all(row.low < row.value < row.high for row in found)


def test_without_dates_the_number_a_year_is_given():
    data = siph.read_lifetimes(LISTING, ignore="date")
    given = asked(data, f"annual VaR 99.5% at {191 / 12} a year", level=None)[0]
    counted = asked(siph.read_lifetimes(LISTING, ignore="date", years=12), "annual VaR 99.5%", level=None)[0]
    assert given.value == pytest.approx(counted.value) == pytest.approx(CASE["annual VaR 99.5%"], rel=0.01)
    assert not any(row.question.annual for row in asked(data, None, level=None))


def test_return_levels_need_no_rate_and_a_threshold_is_added_back():
    data = siph.read_lifetimes(LISTING, excess_over=2e6)
    questions = ["return level 50 years", f"return level 50 years at {191 / 12} a year"]
    found = asked(data, [*questions, "annual layer 1m xs 1m"], level=None)
    assert found[0].value == pytest.approx(found[1].value)
    assert "therefore too low: Layer 1m xs 1m" in " ".join(found.notes)


def test_an_infinite_mean_leaves_layers_and_quantiles_finite():
    found = asked(
        siph.read_lifetimes(listing([30] * 8, index=0.7)), ["annual mean", "annual VaR 99%", "9 xs 9 aad 5"]
    )
    assert found[0].value == math.inf
    assert not any(row.disagrees for row in found)
    assert all(0 < row.low < row.value < row.high < math.inf for row in found[1:])


def test_a_light_tail_has_finite_intervals():
    data = siph.read_lifetimes(listing([30] * 8, index=50, threshold=0.0))
    (row,) = siph.answer(data, siph.fit(data, law="exponential"), "annual TVaR 99%")
    assert 0.75 * row.value < row.low < row.value < row.high < 1.3 * row.value


def test_too_many_losses_are_refused_for_a_total_alone():
    data = siph.read_lifetimes(listing([20] * 4).assign(count=1e5))
    with pytest.raises(siph.ModelError, match="at most 100,000"):
        asked(data, "annual VaR 99%", level=None)
    found = asked(data, ["annual VaR 99%", "annual layer 1 xs 5"], level=None)
    assert math.isfinite(found[1].value)
    assert "at most 100,000" in " ".join(found.notes)


def test_the_picture_has_both_curves_and_the_whole_years():
    data = siph.read_lifetimes(LISTING, years="2012-07-01 to 2023-12-31")
    fit = siph.fit(data, law="lomax")
    picture, rate = year_picture(data, fit), len(data) / data.calendar.length
    assert picture.largest == pytest.approx(-np.expm1(-rate * fit.distribution().sf(picture.at)))
    assert np.all((picture.low <= picture.total) & (picture.total <= picture.high))
    assert np.all(picture.largest <= picture.total * (1 + 1e-6))
    by_year = pd.Series(data.time).groupby(data.year)
    assert picture.seen_totals == pytest.approx(by_year.sum()[1:].to_numpy())
    assert picture.seen_largest == pytest.approx(by_year.max()[1:].to_numpy())
    assert picture.counts.expected[0] == pytest.approx(rate / 2, rel=0.01)
