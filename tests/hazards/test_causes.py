"""A distribution for each cause, against SciPy's censored fits and direct integrals."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import siph
from siph.answers import Question
from siph.laws import Exponential, Gompertz, Lomax, Weibull
from siph.models import Minimum

ROOT = Path(__file__).parents[2]
ROWS = pd.read_csv(ROOT / "sample_data" / "failure_modes.csv")
DATA = siph.read_lifetimes(ROWS, cause="mode")
SURGE, WEAR = stats.weibull_min(0.688441, scale=488.396), stats.weibull_min(4.855706, scale=359.894)


@pytest.fixture(scope="module")
def weibulls():
    return siph.fit(DATA, law="weibull")


def test_each_mode_has_its_own_weibull(weibulls):
    assert list(weibulls.parameters().estimate) == pytest.approx([0.68844, 488.40, 4.8557, 359.89], rel=1e-4)
    own = [(SURGE, ROWS["mode"] == "Surge"), (WEAR, ROWS["mode"] == "Wear")]
    loglik = sum(np.where(seen, law.logpdf(DATA.time), law.logsf(DATA.time)).sum() for law, seen in own)
    assert weibulls.loglik == pytest.approx(loglik) == weibulls.model.loglik(DATA)
    assert weibulls.distribution().sf(400) == pytest.approx(0.078716, rel=1e-4)
    assert "Wear owns the tail" in weibulls.headline[0]
    assert any("independent" in note for note in weibulls.notes)


def test_shares_and_removed_causes(weibulls):
    asked = [
        "share of wear by 250",
        "share of Surge",
        "B10 without Surge",
        "reliability at 200 of Surge alone",
    ]
    share, eventual, life, alone = siph.answer(DATA, weibulls, asked)
    assert share.value == pytest.approx(
        integrate.quad(lambda y: WEAR.pdf(y) * SURGE.sf(y), 0, 250)[0], rel=1e-4
    )
    assert eventual.value == pytest.approx(
        integrate.quad(lambda y: SURGE.pdf(y) * WEAR.sf(y), 0, 900)[0], rel=1e-4
    )
    assert (life.value, alone.value) == pytest.approx((WEAR.ppf(0.1), SURGE.sf(200)), rel=1e-4)
    # Nothing is censored before 250, so the Aalen-Johansen estimate is a plain share.
    assert share.observed == pytest.approx(np.mean((ROWS["mode"] == "Wear") & (ROWS.kilocycles <= 250)))
    assert share.data_low < share.observed < share.data_high
    assert share.low < share.value < share.high
    assert eventual.beyond_data
    censored = stats.CensoredData.right_censored(ROWS.kilocycles, ROWS["mode"] != "Surge")
    assert alone.observed == pytest.approx(stats.ecdf(censored).sf.evaluate(200))


def test_aalen_johansen_with_censoring_and_late_entry():
    data = siph.Lifetimes([1, 2, 3, 4, 5], [1, 0, 1, 1, 1], entry=[0, 0, 0, 0, 3.5], cause=list("a-bab"))
    found = siph.answer(data, siph.fit(data, law="exponential"), "shares by 4", level=None)
    assert [row.observed for row in found] == pytest.approx([1 / 4 + 3 / 8 / 2, 3 / 4 / 2])


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("probability of failure by 300 from wear", 'share by 300 from "Wear"'),
        ("cumulative incidence of Surge at 300", 'share by 300 from "Surge"'),
        ("mean with Surge removed", 'mean without "Surge"'),
        ("B10 if surge is eliminated?", 'quantile 10% without "Surge"'),
        ("median of mode Wear", 'quantile 50% without "Surge"'),
        ("probability of failure by 300, Wear only", 'probability by 300 without "Surge"'),
    ],
)
def test_a_question_names_its_causes(text, meant):
    assert str(Question.parse(text, data=DATA)) == meant == str(Question.parse(meant))


def test_any_label_reads_back():
    question = Question("mean", without=('a "b" and \\c', "2"))
    assert Question.parse(str(question)) == question


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("B10 without rust", "no cause 'rust'"),
        ("B10 without Surge and Wear", "not all"),
        ("share of Wear by 300 without Surge", "not a question"),
        ("relative survival 5", "option “mortality”"),
    ],
)
def test_a_question_that_the_data_cannot_answer_is_refused(text, message):
    with pytest.raises(siph.ModelError, match=message):
        Question.parse(text, data=DATA)


NAMED = ROWS["mode"]
CODES = NAMED.map({"Suspended": 0, "Surge": 1, "Wear": 2})
WRITTEN = {
    "as the status too": (ROWS, {"time": "kilocycles", "event": "mode"}),
    "blank for none": (ROWS.assign(mode=NAMED.replace("Suspended", "")), {}),
    "coded": (ROWS.assign(mode=CODES), {"time": "kilocycles"}),
    "beside a status": (
        ROWS.assign(status=(CODES > 0) * 1, mode=NAMED.replace("Suspended", "-")),
        {"time": "kilocycles"},
    ),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_causes_are_read_as_they_are_written(name):
    rows, choices = WRITTEN[name]
    data = siph.read_lifetimes(rows, cause="mode", **choices)
    assert np.array_equal(data.cause, DATA.cause)
    assert np.array_equal(data.upper, DATA.upper)


def test_unclear_codes_are_asked_about_and_unused_causes_are_noted():
    with pytest.raises(siph.AmbiguityError, match="which mean an event"):
        siph.read_lifetimes(ROWS.assign(mode=CODES + 1), cause="mode")
    pooled = siph.read_lifetimes(ROWS)
    assert pooled.cause is None
    assert any("option “cause”" in note for note in pooled.notes)
    many = ROWS.assign(mode=np.where(CODES > 0, "m" + (ROWS.index % 20).astype(str), "Suspended"))
    assert list(siph.read_lifetimes(many, cause="mode").cause_counts())[11:] == ["all others"]


def test_a_rare_cause_is_held_to_a_simple_law():
    rows = ROWS.assign(x=np.arange(120) % 2)
    rows.loc[rows.index[CODES == 1][:2], "mode"] = "Leak"
    data = siph.read_lifetimes(rows, cause="mode", covariates="x")
    for fit in (
        siph.fit(data, law="lognormal"),
        siph.fit_auto(data, laws=["weibull", "lognormal"], separate=False),
    ):
        assert fit.model.components[0] == Exponential(rate=fit.model.components[0].rate)
        assert fit.model.components[0].rate == pytest.approx(2 / data.time.sum(), rel=1e-4)
        assert any(
            note.startswith("Leak has only 2 events, so it is held to the Exponential law")
            for note in fit.notes
        )
        again = type(fit).from_dict(json.loads(json.dumps(fit.to_dict())), data)
        assert again.model == fit.model
        shares = siph.answer(data, again, "shares", level=None)
        assert sum(row.value for row in shares if not row.group) == pytest.approx(1, abs=1e-6)


def test_groups_a_bootstrap_and_a_comparison_go_by_cause(weibulls):
    data = DATA.replace(covariates=np.arange(120) % 2, covariate_names=["lot"])
    fit = siph.fit(data, law="weibull", separate="lot")
    assert list(fit.components) == [f"{cause}, lot = {lot}" for cause in ("Surge", "Wear") for lot in (0, 1)]
    assert fit.loglik == pytest.approx(
        sum(siph.fit(DATA.subset(slice(lot, None, 2)), law="weibull").loglik for lot in (0, 1))
    )
    low, high = siph.bootstrap(DATA, weibulls, 39).interval(lambda model: model.sf(400))
    assert low < 0.0787 < high
    ranked = siph.compare(
        DATA, siph.load(ROOT / "tests" / "saved" / "model-v4-causes.json"), baselines=["exponential"]
    )
    assert [one.loglik for one in ranked.results] == pytest.approx(
        [weibulls.loglik, siph.fit(DATA, law="exponential").loglik]
    )
    assert siph.fit(DATA, init=weibulls).loglik == pytest.approx(weibulls.loglik)


def test_a_stop_leaves_a_whole():
    for fit in (
        siph.fit(DATA, law="weibull", callback=lambda _: True),
        siph.fit_auto(DATA, callback=lambda _: True),
    ):
        assert fit.model.labels == ("Surge", "Wear")
        assert fit.can_continue or "stopped early" in fit.doubts


def test_a_minimum_is_the_product_of_its_parts():
    first, values = (
        Minimum([Weibull(shape=2, scale=3), Weibull(shape=2, scale=4)]),
        np.geomspace(1e-12, 1e3, 9),
    )
    same = Weibull(shape=2, scale=2.4)
    for method in ("logsf", "logcdf", "logpdf", "hazard"):
        assert getattr(first, method)(values) == pytest.approx(getattr(same, method)(values), rel=1e-10)
    assert (first.mean(), first.ppf(0.999)) == pytest.approx((same.mean(), same.ppf(0.999)))
    assert stats.kstest(first.rvs(2000, random_state=1), same.cdf).pvalue > 0.01
    heavy = Minimum([Lomax(alpha=0.8), Lomax(alpha=0.7), Gompertz(shape=-1)])
    assert (heavy.tail().kind, heavy.tail().index, heavy.cure_fraction) == ("regularly_varying", 1.5, 0)
    assert heavy.tail().logsf(1e9) == pytest.approx(heavy.logsf(1e9))
    assert heavy.mean() == pytest.approx(integrate.quad(heavy.sf, 0, np.inf)[0], rel=1e-6)
    assert siph.from_dict(heavy.to_dict()) == heavy
