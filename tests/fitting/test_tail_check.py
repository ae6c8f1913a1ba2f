import numpy as np
import pytest
from scipy import stats

import siph
from siph import laws
from siph.diagnostics import tail_check


def draw(design, law, rng, size=400):
    y, other = law.rvs(size, random_state=rng), law.rvs(size, random_state=rng)
    if design == "censored":
        return siph.Lifetimes(np.minimum(y, 3 * other), y < 3 * other)
    if design == "late entry":
        return siph.Lifetimes(y[y > other / 3], entry=other[y > other / 3] / 3)
    if design == "cutoffs":
        return siph.Lifetimes(y[y < 30 * other], cutoff=30 * other[y < 30 * other])
    if design == "bands":
        lower = 2.0 ** np.floor(np.log2(y))
        return siph.Lifetimes(lower, upper=2 * lower)
    if design == "covariates":
        x = rng.normal(size=size)
        return siph.Lifetimes(y * np.exp(x / 3), covariates=x)
    return siph.Lifetimes(y)


DESIGNS = ["exact", "censored", "late entry", "cutoffs", "bands", "covariates"]


@pytest.mark.parametrize("design", DESIGNS)
def test_it_seldom_fails_the_right_family_and_does_fail_a_light_tail(design):
    rng, law = np.random.default_rng(0), laws.Lomax(alpha=1.5)
    assert sum(not siph.fit(draw(design, law, rng), law="lomax").tail_check.passed for _ in range(40)) <= 2
    wrong = siph.fit(draw(design, law, rng, 3000), law="exponential")
    assert "too light" in wrong.tail_check.sentence
    tail, curve = wrong.doubts
    assert tail == "fails the tail check"
    assert curve.startswith("misses the data")
    assert "FAILED" in wrong.summary()


def test_under_heavy_censoring_the_true_law_seldom_fails():
    rng, law = np.random.default_rng(2), laws.Exponential(rate=1)
    samples = (law.rvs((2, 300), random_state=rng) for _ in range(500))
    checks = [tail_check(siph.Lifetimes(np.minimum(y, 2 * c), y < 2 * c), law) for y, c in samples]
    assert np.mean([not check.passed for check in checks]) <= 0.05


def test_clusters_neither_hide_a_light_tail_nor_fail_the_right_one():
    rng, clusters = np.random.default_rng(0), np.arange(200).repeat(5)
    alarms = 0
    for _ in range(40):
        data = siph.Lifetimes(rng.exponential(size=1000) / rng.gamma(2, size=200)[clusters], cluster=clusters)
        alarms += not tail_check(data, siph.fit(data.time, law="lomax")).passed
        assert "too light" in tail_check(data, siph.fit(data.time, law="exponential")).sentence
    assert alarms <= 2


def test_it_fails_a_tail_that_is_too_heavy():
    assert (
        "too heavy"
        in siph.fit(stats.gamma(3).rvs(size=2000, random_state=0), law="frechet").tail_check.sentence
    )


def test_the_counts_are_those_of_the_definition():
    rng = np.random.default_rng(1)
    entry = rng.random(500)
    y = entry + rng.exponential(size=500)
    data = siph.Lifetimes(np.minimum(y, entry + 2), y < entry + 2, entry=entry, weights=2)
    check = tail_check(data, laws.Exponential(rate=1))
    for threshold, observed, expected in zip(check.thresholds, check.observed, check.expected, strict=True):
        chances = np.where(data.event, data.time > threshold, np.exp(-np.maximum(threshold - data.time, 0)))
        assert observed == pytest.approx(2 * chances.sum())
        assert expected == pytest.approx(2 * np.exp(-np.maximum(threshold - entry, 0)).sum())


def test_flat_amounts_are_named_and_fail_the_default_fit(case):
    result = siph.fit(case("flat_amounts"))
    assert "expects 0.6 values above about 131,000, and there are 20" in result.tail_check.sentence
    assert "42% of the values lie on 4 flat amounts: 600, 1,130, 1,170 and 1,200" in result.notes[1]


def test_rounding_is_named_only_when_it_is_heavy():
    y = stats.lognorm(1, scale=5).rvs(3000, random_state=0)
    law = laws.Lognormal(np.log(5), 1)
    assert "steps of 2" in tail_check(2 * np.ceil(y / 2), law).notes[0]
    assert tail_check(np.round(y, 2) + 0.01, law).notes == ()


def test_more_parameters_than_the_data_determine(case):
    bands = siph.fit(case("bands"), phases=4)
    assert bands.flaws == ("too many parameters",)
    assert "7 bands determine at most 6 parameters" in bands.notes[-1]
    assert "e+0" not in bands.summary().split("Level")[0].split("Tail  ")[1]
    units = case("units_in_state")
    assert "13 events are too few for 7 parameters" in siph.fit(units).notes[-1]
    assert siph.fit(units, law="weibull").flaws == ()


def test_a_heavy_tail_beyond_the_follow_up_is_called_an_assumption():
    y = stats.weibull_min(2).rvs(300, random_state=0)
    short = siph.Lifetimes(np.minimum(y, 0.5), y < 0.5)
    assert "Its heavy tail is an assumption" in siph.fit(short, law="frechet").notes[-1]
    assert siph.fit(short, law="weibull").notes == siph.fit(y, law="frechet").notes == ()


def test_a_spike_is_marked_and_wins_no_ranking(case):
    comparison = siph.compare(case("tied_failures"), intensities="weibull", scalings="none", phases=[1, 3])
    table = comparison.table()
    assert table["aic"].idxmin() == len(table) - 1
    assert "spike" in table["flaws"].iloc[-1]
    assert (comparison.best.flaws, table["delta_aic"][0]) == ((), 0)
    assert "is set aside: spike" in comparison.verdict()


def test_a_summary_is_text_and_html_and_keeps_names_as_text():
    data = siph.Lifetimes([1, 2, 3, 5, 9, 20], covariates=[0, 1, 0, 1, 1, 0], covariate_names=["<b>$x$"])
    result = siph.fit(data, law="weibull")
    summary = result.summary()
    assert repr(summary) == str(summary)
    assert all(
        word in summary for word in ("AIC", "Weibull law: Shape", "Weibull law: Scale", "99.9%", "<b>$x$")
    )
    assert "&lt;b&gt;$x$" in result._repr_html_()
    assert repr(result).startswith("<FitResult Weibull: log-likelihood")


def test_the_iteration_cap_warns():
    with pytest.warns(siph.ConvergenceWarning, match="cap on iterations"):
        siph.fit(stats.expon.rvs(size=100, random_state=0), starts=1, max_iter=2)
