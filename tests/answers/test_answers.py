import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import siph
from siph.answers import FIELDS, KINDS, Answers, Question, across_thresholds, survival_band, title
from siph.answers.curves import count_needed, until_negligible
from siph.comparison import scored
from siph.diagnostics import on_paper
from siph.laws import LAWS, Lomax, Weibull

ROOT = Path(__file__).parents[2]
DANISH = ROOT / "sample_data/danish_fire.csv"
LOSSES = np.loadtxt(DANISH, delimiter=",", skiprows=1, usecols=0)


@pytest.mark.parametrize(
    ("text", "kind", "numbers"),
    [
        ("VaR 99.5%", "quantile", (0.995,)),
        ("quantile 0.995", "quantile", (0.995,)),
        ("tvar 99", "tvar", (0.99,)),
        ("B1", "quantile", (0.01,)),
        ("B0.1", "quantile", (0.001,)),
        ("median", "quantile", (0.5,)),
        ("Survival at 5", "beyond", (5,)),
        ("restricted mean to 24", "limited_mean", (24,)),
        ("layer 2m xs 500,000", "layer", (2e6, 5e5)),
        ("layer inf xs 1e3", "layer", (math.inf, 1000)),
        ("mean excess over 10", "mean_excess", (10,)),
        ("failures in the next 1,000 hours", "failures", (1000,)),
    ],
)
def test_questions_are_read_and_written(text, kind, numbers):
    assert (
        Question.parse(text, "hours")
        == Question(kind, numbers)
        == Question.parse(str(Question(kind, numbers)))
    )


@pytest.mark.parametrize(
    "text", ["", "volume 3", "layer 5", "var 100%", "rmst -1", "rmst 2,5", "return level 1 1"]
)
def test_a_bad_question_is_refused(text):
    with pytest.raises(siph.ModelError):
        Question.parse(text)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_title_in_every_field_and_parses_back(kind):
    question = Question(kind, (0.75, 3, 8)[: len(KINDS[kind].inputs)])
    assert Question.parse(str(question)) == question
    assert all("{" not in title(question, field) for field in FIELDS)


MODELS = [family.starts(0.5, 0.8)[0] for family in LAWS.values()] + [
    Lomax(alpha=0.7),
    Weibull(shape=25, scale=2),
    siph.Model(
        siph.PhaseType([1, 0], [[-2, 1], [0, -0.5]]), siph.intensities.Weibull(1.3), siph.scalings.Gamma(2)
    ),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_figures_agree_with_quadrature(model):
    data = siph.Lifetimes(model.rvs(60, random_state=1))
    a, b, q = map(float, model.ppf([0.3, 0.9, 0.999]))

    def area(low, high, growth=1):
        return integrate.quad(lambda y: model.sf(y) * growth ** (-y / a), low, high, epsabs=0, epsrel=1e-10)[
            0
        ]

    expected = {
        "quantile 99.9%": q,
        "return level 100 years at 10 a year": q,
        f"return period {q} at 10 a year": 100,
        f"beyond {b}": 0.1,
        f"limited mean {b}": area(0, b),
        f"layer {q - b} xs {b}": area(b, q),
        f"ilf {b} over {a}": area(0, b) / area(0, a),
        f"conditional {b - a} after {a}": 1 / 7,
        f"median excess {b}": model.ppf(0.95) - b,
        f"mean excess {a}": model.mean_excess(a),
        f"probability of failure by {a}": 0.3,
        f"hazard at {a}": model.pdf(a) / 0.7,
        f"restricted mean from {a} to {b}": area(a, b),
        f"discounted mean at 50% per {a} to {b}": area(0, b, 1.5),
        f"discounted mean at 50% per {a}": area(0, b, 1.5) + area(b, math.inf, 1.5),
        "tvar 99%": model.tvar(0.99),
        "mean": model.mean(),
    }
    found = siph.answer(data, scored(data, model), expected)
    assert [row.value for row in found] == pytest.approx(list(expected.values()), rel=1e-7)
    assert "not finished" in found.notes[0]


def test_intervals_are_those_of_estimate():
    data = Lomax(alpha=2.5).rvs(500, random_state=2)
    fit = siph.fit(data, law="lomax")
    found = siph.answer(data, fit, ["var 99.9", "layer 5 xs 5", "tvar 99"])
    direct = siph.estimate(data, fit, lambda model: [model.ppf(0.999), model.layer(5, 5), model.tvar(0.99)])
    assert [row.low for row in found] == pytest.approx(direct.low, rel=3e-3)
    assert [row.high for row in found] == pytest.approx(direct.high, rel=3e-3)
    band = survival_band(siph.Lifetimes(data), fit)
    assert band.low == pytest.approx(siph.estimate(data, fit, lambda model: model.sf(band.at)).low)


def test_a_threshold_is_added_back_and_each_population_is_named():
    data = siph.read_lifetimes(DANISH, time="loss", excess_over=10)
    fit, share = siph.fit(data, law="lomax"), np.mean(LOSSES > 10)
    layer, var, median, far = found = siph.answer(
        data, fit, ["layer 50 xs 50", "var 99", "median", "beyond 500"]
    )
    assert layer.observed == pytest.approx(np.clip(LOSSES - 50, 0, 50).mean())
    assert layer.value == pytest.approx(share * fit.model.layer(40, 50))
    assert var.value == pytest.approx(10 + fit.model.isf(0.01 / share))
    assert (layer.population, found.title(median)) == ("all 2,167 losses", "Median (losses above 10)")
    assert median.observed == np.median(LOSSES[LOSSES > 10])
    assert far.beyond_data
    (above,) = siph.answer(data, fit, "layer 50 xs 50", population="above")
    assert above.value == pytest.approx(layer.value / share)
    assert above.high / above.low < layer.high / layer.low  # the share above is uncertain too
    assert (
        Answers.from_dict(json.loads(json.dumps(found.to_dict(), allow_nan=False))).to_dict()
        == found.to_dict()
    )


def test_truncated_data_are_answered_for_those_observed_unless_asked():
    values = Weibull(shape=1.5, scale=4).rvs(800, random_state=3)
    data = siph.Lifetimes(values[(values > 2) & (values <= 9)], entry=2, cutoff=9)
    fit = siph.fit(data, law="weibull")
    (seen,), (whole,) = (
        siph.answer(data, fit, "median", population=whom) for whom in ("observed", "ground-up")
    )
    assert seen.value == pytest.approx(fit.model.isf(fit.model.sf([2, 9]).mean()))
    assert seen.population == "losses above 2, up to 9"
    assert seen.low < seen.observed < seen.high
    assert (whole.value, whole.beyond_data) == (pytest.approx(fit.model.median()), True)


def test_groups_and_effects_of_a_trial():
    data = siph.read_lifetimes(
        ROOT / "sample_data/colon_trial.csv", time="years", event="status", covariates="arm"
    )
    fit = siph.fit(data, law="lognormal")
    _, treated, control, difference, ratio = found = siph.answer(data, fit, "rmst 5")
    assert [treated.observed, control.observed] == pytest.approx([3.972, 3.667], abs=6e-4)
    assert control.value == pytest.approx(fit.model.given({"arm": "Obs"}).limited_mean(5))
    assert (difference.value, ratio.value) == (control.value - treated.value, control.value / treated.value)
    assert difference.whose == "arm = Obs minus Lev+5FU"
    (effect,) = found.effects  # survreg gives -0.3282, with a standard error of 0.1305
    assert found.effect_title(effect) == "Time ratio"
    wald = -0.3282 + 0.1305 * np.array([0, -1.96, 1.96])
    assert np.log([effect.value, effect.low, effect.high]) == pytest.approx(wald, abs=0.02)
    (own,) = siph.answer(data, fit, "rmst 5", profile={"arm": "Obs"}, level=None)
    assert own.value == pytest.approx(control.value)


def test_an_effect_on_losses_is_a_factor_on_their_size():
    large = np.arange(600) % 2
    data = siph.Lifetimes(Lomax(alpha=3).rvs(600, random_state=4) * 3.0**large, covariates=large)
    fit = siph.fit(data, "constant", "gamma", 1)
    found = siph.answer(data, fit, [])
    (effect,) = found.effects
    assert found.effect_title(effect) == "Factor on the size of a loss"
    assert effect.value == pytest.approx(math.exp(-fit.model.coefficients["x1"]))
    assert effect.low < 3 < effect.high


def test_failures_among_the_survivors():
    data = siph.read_lifetimes(ROOT / "tests/io/cases/units_in_state.csv")
    b10, failures = siph.answer(data, siph.fit(data, law="weibull"), ["B10", "failures 1000"])
    assert (round(b10.value), round(failures.value, 1)) == (998, 13.1)


def test_a_figure_against_the_threshold_is_the_peaks_over_threshold_estimate():
    found = across_thresholds(siph.Lifetimes(LOSSES), "var 99.9")
    threshold = list(found)[5]
    excess = LOSSES[threshold < LOSSES] - threshold
    shape, _, scale = stats.genpareto.fit(excess, floc=0)
    expected = threshold + stats.genpareto.isf(0.001 * len(LOSSES) / len(excess), shape, scale=scale)
    assert found[threshold].value == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("paper", "law"), [("Weibull", stats.weibull_min(2)), ("Lognormal", stats.lognorm(0.5))]
)
def test_a_law_is_straight_on_its_paper(paper, law):
    y = np.geomspace(0.2, 3, 7)
    assert on_paper(paper, law.sf(y)) == pytest.approx(2 * np.log(y), abs=1e-9)


@pytest.mark.parametrize(("rate", "lookups"), [(1, 1), (0.01, 2)])
def test_a_table_skips_only_values_that_cannot_matter(rate, lookups):
    values, asked = np.geomspace(1, 1e6, 50), []
    logs = until_negligible(lambda y: asked.append(y) or -rate * y, values, count_needed(-values))
    np.testing.assert_array_equal(np.exp(logs), np.exp(-rate * values))
    assert len(asked) == lookups
