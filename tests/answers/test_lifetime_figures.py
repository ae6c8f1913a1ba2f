"""The hazard, the discounted mean, the count of failures to come and the table by period."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import integrate, stats

import siph
from siph.answers import survival_table
from siph.answers.counts import predicted_counts
from siph.cli import main

LIVES = 10 * np.random.default_rng(1).weibull(1.4, 150)


def test_intervals_are_those_of_quadrature_on_each_draw():
    data = siph.Lifetimes(np.minimum(LIVES, 12), event=LIVES < 12, unit="years")
    fit = siph.fit(data, law="weibull")
    asked = ["hazard at 4", "probability of failure by 0.01", "rmst from 2 to 30", "discounted mean at 5%"]

    def figures(model):
        between = integrate.fixed_quad(model.sf, 2, 30, n=30)[0]
        discounted = integrate.fixed_quad(lambda y: model.sf(y) * 1.05**-y, 0, 120, n=80)[0]
        return [model.pdf(4) / model.sf(4), model.cdf(0.01), between, discounted]

    found, direct = siph.answer(data, fit, asked), siph.estimate(data, fit, figures)
    assert [row.low for row in found] == pytest.approx(direct.low, rel=3e-3)
    assert [row.high for row in found] == pytest.approx(direct.high, rel=3e-3)


@pytest.mark.parametrize("entry", [0, 2])
def test_a_discounted_mean_is_that_of_each_life(entry):
    lives, force = LIVES[entry < LIVES], np.log(1.05)
    data = siph.Lifetimes(lives, entry=np.full(len(lives), entry))
    (row,) = siph.answer(data, siph.fit(data, law="exponential"), "discounted mean 5% per 1", level=None)
    assert row.observed == pytest.approx(np.mean(-np.expm1(-force * lives)) / force)
    assert row.value == pytest.approx(
        (1 - np.exp(-force * entry) / (1 + force * (lives.mean() - entry))) / force
    )


def test_predicted_counts_are_the_quantiles_of_the_mixture():
    rng = np.random.default_rng(2)
    chances = np.minimum(rng.lognormal(0, 0.2, (199, 1)) * rng.uniform(0, 0.8, 80), 1)
    exact = np.ones((199, 1))
    for chance in chances.T[:, :, None]:
        exact = np.pad(exact * (1 - chance), ((0, 0), (0, 1))) + np.pad(exact * chance, ((0, 0), (1, 0)))
    quantiles = np.searchsorted(exact.mean(axis=0).cumsum(), [0.025, 0.5, 0.975])
    counts = np.sort(predicted_counts(chances.sum(axis=1), chances, np.ones(80)))
    assert counts[[4, 99, 194]] == pytest.approx(quantiles, abs=1)


@pytest.mark.parametrize("span", [1e-5, 0.1, 1e3])
def test_with_the_model_all_but_known_the_count_is_binomial(span):
    data = siph.Lifetimes([0.5, 1.5, 1], event=[1, 1, 0], weights=[5e5, 5e5, 300])
    (row,) = siph.answer(data, siph.fit(data, law="exponential"), f"predicted failures {span}")
    count = stats.binom(300, -np.expm1(-span / 1.0003))
    assert row.value == pytest.approx(count.mean(), rel=1e-4)
    assert (row.low, row.high) == pytest.approx(count.interval(0.95), abs=1)
    assert row.low.is_integer() and row.high.is_integer()


def test_the_table_by_period_has_every_period_and_its_band():
    fit = siph.fit(LIVES, law="exponential")
    table, times = survival_table(LIVES, fit, 0.5, 70), 0.5 * np.arange(1, 71)
    assert table.period.tolist() == list(range(1, 71))
    assert table.survival.to_numpy() == pytest.approx(np.exp(-times / LIVES.mean()), rel=1e-5)
    assert table.low.to_numpy() == pytest.approx(siph.estimate(LIVES, fit, lambda model: model.sf(times)).low)
    assert table.observed[9] == pytest.approx(np.mean(LIVES > 5))
    for period, periods in ((0, 5), (np.nan, 5), (1, 1201), (1, 2.5)):
        with pytest.raises(siph.ModelError, match="Use a"):
            survival_table(LIVES, fit, period, periods)


def test_the_command_writes_the_table_but_never_over_other_files(tmp_path):
    (data := tmp_path / "trial.csv").write_text("months,=arm\n10,a\n30,b\n80,a\n120,b\n")
    command = ["fit", str(data), "--law", "exponential", "--covariate", "=arm", "--no-intervals"]
    command += ["--period", "12", "--periods", "2", "--survival-table"]
    assert "not overwritten" in CliRunner().invoke(main, [*command, str(data)]).stderr
    for _ in range(2):
        assert CliRunner().invoke(main, [*command, str(tmp_path / "out.csv")]).exit_code == 0
    table = pd.read_csv(tmp_path / "out.csv").set_index(["group", "time"])
    assert table.survival["'=arm = b", 24] == pytest.approx(np.exp(-24 / 75), rel=1e-4)


def test_the_rate_in_a_bin_is_not_held_against_a_model_that_is_right():
    lives = 10 * np.random.default_rng(0).weibull(2.5, 5000)
    (row,) = siph.answer(lives, siph.fit(lives, law="weibull"), "hazard at 9.99")
    assert row.observed == pytest.approx(0.25, rel=0.15)
    assert np.isnan(row.data_low) and not row.disagrees
