import numpy as np
import pytest

import siph
from siph import scalings as s
from siph.intensities import Loglogistic, Lognormal, Pareto, Weibull
from siph.models import tail_classes
from tests.oracles import COXIAN, CYCLIC, ERLANG, ONE_PHASE, PAIRS, SLOWEST_UNREACHABLE, default_model

SLOW, REGULAR = "slowly_varying", "regularly_varying"
# Rows of the paper's tables: Pareto, Weibull, lognormal, loglogistic, Gompertz.
TABLES = {
    "gamma": [SLOW, REGULAR, SLOW, SLOW, "exponential"],
    "stable": [SLOW, "weibull_type", "lognormal_type", SLOW, "gumbel"],
    "inverse_gaussian": [SLOW, "weibull_type", REGULAR, SLOW, "gumbel"],
    "none": [REGULAR, "weibull_type", "lognormal_type", REGULAR, "gumbel"],
    "compound_poisson": ["cure"] * 5,
}
TABLES |= {"pvf": TABLES["inverse_gaussian"], "discrete": TABLES["none"]}
TABLES |= dict.fromkeys(("zeta", "mittag_leffler", "shifted_compound_poisson"), TABLES["gamma"])


@pytest.mark.parametrize("scaling", s.SCALINGS)
def test_classes_match_the_papers_tables(scaling):
    rows = ("pareto", "weibull", "lognormal", "loglogistic", "gompertz")
    assert [default_model(intensity, scaling).tail().kind for intensity in rows] == TABLES[scaling]


@pytest.mark.parametrize(
    ("intensity", "scaling", "kind", "index"),
    [
        (Pareto(3), s.NoScaling(), REGULAR, 0.5),
        (Loglogistic(3, 4), s.Stable(1), REGULAR, 2),
        (Pareto(3), s.Discrete([3, 0.2, 0.1], [0.5, 0.5, 0]), REGULAR, 0.1),
        (Weibull(3), s.Zeta(1.5), REGULAR, 1.5),
        (Weibull(0.8), s.MittagLeffler(0.8), REGULAR, 0.8),
        (Weibull(3), s.Stable(0.5), "weibull_type", 1.5),
        (Weibull(2), s.InverseGaussian(3), "exponential", 1),
        (Lognormal(1.5), s.Stable(0.5), SLOW, None),
        (Lognormal(4), s.Stable(0.25), REGULAR, 0.5**0.25),
        (Lognormal(2), s.InverseGaussian(4), REGULAR, 0.5),
    ],
)
def test_index(intensity, scaling, kind, index):
    tail = siph.Model(COXIAN, intensity, scaling).tail()
    assert (tail.kind, tail.index) == (kind, pytest.approx(index))


@pytest.mark.parametrize(
    "law", [CYCLIC, ERLANG, SLOWEST_UNREACHABLE], ids=["cyclic", "erlang", "unreachable"]
)
@pytest.mark.parametrize(("intensity", "scaling"), PAIRS)
def test_asymptote_over_survival_tends_to_one(intensity, scaling, law):
    # Under a logarithmic clock no float is far enough out, so the clock is made to run fast instead.
    speed = 1e4 if intensity in ("pareto", "loglogistic", "lognormal") else 1
    model = default_model(intensity, scaling, siph.PhaseType(law.pi, law.T * speed))
    y = model.isf(0.999) * np.geomspace(1, 1e290, 1500)
    exact, tail = model.logsf(y[:1]), model.tail()
    while len(exact) < len(y) and exact[-1] > -1e4:
        # Values far past the end are slow to compute, so the stride is long only while the fall is steady.
        steady = len(exact) > 100 and exact[-1] > 2 * exact[-51] > -5e3
        exact = np.append(exact, model.logsf(y[len(exact) :][: 50 if steady else 2]))
    y, exact = y[: len(exact)][exact > -1e6], exact[exact > -1e6]
    error = np.abs(tail.logsf(y) - exact)
    assert error[-1] < 3e-3 < error[0]
    assert np.all(error[y > tail.onset] < 0.106)
    assert abs(np.expm1(tail.logsf(tail.onset) - model.logsf(tail.onset))) == pytest.approx(0.1, abs=1e-3)


def test_cure_asymptote_has_the_right_second_term():
    model = siph.Model(CYCLIC, scaling=s.CompoundPoisson(1.5, 0.8))
    excess = np.exp([model.tail().logsf(1e6), model.logsf(1e6)]) - model.cure_fraction
    assert excess[0] == pytest.approx(excess[1], rel=1e-3)


def test_equally_slow_phases_side_by_side_do_not_add_a_power():
    law = siph.PhaseType([0.3, 0.3, 0.4], [[-1, 0, 0], [0, -1, 0], [0, 0, -2]])
    assert law.exponential_tail() == pytest.approx((1, 1, np.log(0.6)))
    assert ERLANG.exponential_tail() == pytest.approx((2, 3, np.log(2)))


def test_formulas_and_words():
    tail = siph.Model(ONE_PHASE, Weibull(2), s.Gamma(0.75)).tail()
    assert tail.latex == r"S(y) \sim {1.307}\,y^{-{1.5}}"
    assert tail.symbolic == r"S(y) \sim D\,y^{-\alpha \eta}"
    assert "index 1.5: the mean is finite, but the variance is not" in tail.sentence
    assert tail.moment_limit == 1.5
    assert siph.Model(ONE_PHASE).tail().onset == 0
    assert tail_classes("lognormal", "stable").startswith(
        "Slowly varying, regularly varying or lognormal-type"
    )


def test_onset_for_nearly_equal_rates():
    model = siph.Model(siph.PhaseType([1, 0], [[-1, 1], [0, -1.000001]]))
    assert model.tail().onset == pytest.approx(1e6 * np.log(11), rel=1e-3)


def test_the_sentence_agrees_with_the_moments():
    on_the_edge = siph.Model(ONE_PHASE, Weibull(10), s.Zeta(1.1))
    assert "index 1: the mean is infinite" in on_the_edge.tail().sentence
    assert "index 2.0004:" in siph.Model(ONE_PHASE, scaling=s.Gamma(2.0004)).tail().sentence
