"""The ingredients, captions, special cases, EM's numbers and the verdicts, each by another route."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import linalg, stats

import siph
from siph import Model, PhaseType, teaching
from siph.intensities import INTENSITIES, Pareto, Weibull
from siph.scalings import PVF, SCALINGS, CompoundPoisson, Discrete, Gamma, NoScaling
from siph.teaching import paper, studies

ONE, ERLANG = (teaching.PHASE_PRESETS[name].law for name in ("exponential", "erlang"))


def members(family):
    return [family(), *(family(**{p.name: end}) for p in family.parameters for end in p.typical)]


def assert_describes(sentence, model):
    tail = model.tail()
    named = [label for label in siph.models.TAIL_LABELS.values() if label.lower() in sentence.lower()]
    assert named == ([] if tail.kind == "cure" else [tail.label]), sentence
    figures = [float(text) for text in re.findall(r"(?:index|shape|share of) ([\d.e+-]*\d)", sentence)]
    expected = {"regularly_varying": [tail.index], "weibull_type": [tail.index]}
    expected["cure"] = [100 * model.cure_fraction]
    assert figures == pytest.approx(expected.get(tail.kind, []), rel=5e-3), sentence


@pytest.mark.parametrize("scaling", SCALINGS.values(), ids=SCALINGS)
@pytest.mark.parametrize("intensity", INTENSITIES.values(), ids=INTENSITIES)
def test_captions_state_the_models_own_tail(intensity, scaling):
    for clock in members(intensity):
        for scale in members(scaling):
            model = Model(ERLANG, clock, scale)
            said = teaching.captions_for(model)
            assert_describes(said.scaling, model)
            assert_describes(said.intensity, Model(ERLANG, clock))


def test_a_caption_multiplies_the_index_by_the_clocks_power():
    said = teaching.captions_for(Model(ERLANG, Weibull(1.5), Gamma(2)))
    assert said.scaling == "Θ often comes near 0. The tail becomes regularly varying with index 3."
    assert teaching.TAIL_DEFINITIONS.keys() == siph.models.TAIL_LABELS.keys()


def test_the_table_tells_the_two_gammas_apart_and_doubles_no_bracket():
    cells = teaching.tail_table(ERLANG, [family() for family in INTENSITIES.values()], [PVF(), NoScaling()])
    assert all(r"\gamma_\Theta" in cell.formula(False) for cell in cells[0] if cell.tail.kind != "gumbel")
    assert not any("((" in cell.formula(False) for row in cells for cell in row)


def test_the_ingredients_of_a_burr_law():
    parts, x = teaching.Ingredients(Model(ONE, Weibull(2), Gamma(1.5))), np.array([0.1, 1, 4])
    assert parts.clock(x) == pytest.approx(x**2)
    assert parts.transform(x) == pytest.approx((1 + x) ** -1.5)
    assert parts.density(x) == pytest.approx(stats.gamma(1.5).pdf(x))
    assert parts.slow_share == pytest.approx(stats.gamma(1.5).cdf(parts.cut), rel=0.01)
    assert parts.slow_share == pytest.approx(teaching.SLOW_SHARE, abs=0.01)
    kept = (1 + x**2) ** -1.5 * stats.gamma(1.5).sf(parts.cut * (1 + x**2)) / stats.gamma(1.5).sf(parts.cut)
    assert parts.survival_without_slow(x) == pytest.approx(kept, rel=0.02)


def test_the_slow_lives_split_no_atom_and_hold_all_the_cured():
    assert teaching.Ingredients(Model(ONE)).slow_share == 0
    rare = teaching.Ingredients(Model(ONE, scaling=Discrete([0.1, 2], [0.05, 0.95])))
    assert rare.slow_share == pytest.approx(0.05)
    assert rare.survival_without_slow(np.array([1.0])) == pytest.approx(np.exp(-2))
    cure = teaching.Ingredients(Model(ONE, scaling=CompoundPoisson(1, 2)))
    assert cure.slow_share == pytest.approx(np.exp(-1) + 0.1 * (1 - np.exp(-1)), abs=0.01)


def test_each_special_case_has_the_survival_function_shown_for_it():
    cases, y = teaching.SPECIAL_CASES, 0.7
    pi, T = cases["ph"].model.phase_type.pi, cases["ph"].model.phase_type.T

    def plain(z):
        return pi @ linalg.expm(T * z).sum(axis=1)

    def power(base):
        return pi @ linalg.fractional_matrix_power(np.eye(2) - T * base, -1.5).sum(axis=1)

    counts, terms = np.arange(1, 3000), range(150)
    series = sum(np.linalg.matrix_power(T * y**0.7, k) / math.gamma(0.7 * k + 1) for k in terms)
    expected = {
        "ph": plain(y),
        "nph": stats.zipf(3).pmf(counts) @ [plain(y / n) for n in counts],
        "cph": power(y),
        "iph": plain(np.log1p(y)),
        "mml": pi @ series.sum(axis=1),
        "siph": power(y**2),
    }
    assert {name: case.model.sf(y) for name, case in cases.items()} == pytest.approx(expected, rel=1e-5)


def test_the_survivors_mean_frailty_falls_as_the_gamma_model_says():
    y = np.array([1.0, 30, 80])
    for exposed in (False, True):
        cumulative = 0.005 * (1 + exposed) * np.expm1(0.1 * y) / 0.1
        found = teaching.Population(0.6).survivors_frailty(y, exposed)
        assert found == pytest.approx(1 / (1 + 0.6 * cumulative), rel=1e-6)


def test_a_histogram_of_lifetimes_has_the_mass_of_its_bins():
    edges = np.linspace(0, 2, 5)
    heights = teaching.lifetime_histogram(ERLANG, 40_000, edges, 0)
    assert heights / 2 == pytest.approx(np.diff(stats.gamma(3, scale=1 / 3).cdf(edges)), abs=0.01)


def test_one_iteration_matches_the_matrix_exponential():
    data = siph.Lifetimes(stats.lomax(2, scale=30).rvs(25, random_state=0))
    law = PhaseType([0.5, 0.3, 0.2], [[-4, 2, 0], [0, -3, 1], [0, 0, -2]])
    found, exits = teaching.iteration(data, Model(law, Pareto(20))), law.exit_rates
    paths, ends = np.zeros((3, 3)), np.zeros(3)
    for z in np.log1p(data.time / 20):
        both = linalg.expm(z * np.block([[law.T, np.outer(exits, law.pi)], [np.zeros((3, 3)), law.T]]))
        density = law.pi @ both[:3, :3] @ exits
        paths += both[:3, 3:].T / density
        ends += law.pi @ both[:3, :3] * exits / density
    assert found.times == pytest.approx(np.diag(paths), rel=1e-4)
    assert found.jumps == pytest.approx(np.triu(law.T, 1) * paths, rel=1e-4, abs=1e-9)
    assert found.exits == pytest.approx(ends, rel=1e-4)
    assert found.after.pi == pytest.approx(found.starts / 25, rel=1e-4)
    assert found.after.exit_rates == pytest.approx(ends / np.diag(paths), rel=1e-4)
    gain = Model(found.after, Pareto(20)).loglik(data) - Model(law, Pareto(20)).loglik(data)
    assert found.gain == pytest.approx(gain, abs=1e-3)


def test_rivals_are_ranked_and_averaged_by_aic():
    data = siph.Lifetimes(stats.lognorm(1.3).rvs(30, random_state=0))
    rivals = teaching.Rivals.of(data, {name: {"law": name} for name in ("lognormal", "exponential")})
    logs = np.log(data.time)
    laws = [stats.lognorm(logs.std(), scale=np.exp(logs.mean())), stats.expon(scale=data.time.mean())]
    weights = np.exp([law.logpdf(data.time).sum() - size for law, size in zip(laws, (2, 1), strict=True)])
    best_first = np.argsort(-weights)
    exact, weights = [laws[i].isf(1e-3) for i in best_first], weights[best_first]
    assert list(rivals.fits) == [("lognormal", "exponential")[i] for i in best_first]
    assert rivals.quantiles(1e-3) == pytest.approx(exact, rel=1e-3)
    assert rivals.average(np.array(exact)) == pytest.approx(stats.gmean(exact, weights=weights), rel=1e-3)


@pytest.mark.parametrize(
    ("gain", "words"), [(0.24, "no evidence"), (1.3, "no evidence"), (1.4, "gives evidence")]
)
def test_frailty_is_claimed_only_past_the_boundary_test(gain, words):
    assert words in studies.mortality_verdict(SimpleNamespace(loglik=gain), SimpleNamespace(loglik=0))


def test_the_bivariate_verdict_names_a_rival_that_the_sample_cannot_rule_out():
    best = SimpleNamespace(model=siph.JointModel([Model(ONE)] * 2, Gamma(2.5)), loglik=0.0)
    said = [
        studies.bivariate_verdict(None, best, SimpleNamespace(model=paper.BIVARIATE_FIT, loglik=loglik))
        for loglik in (-0.7, -5)
    ]
    assert "0.177, against the true 0.2765. But a fit with 0.254 is only 0.70 lower" in said[0]
    assert "misleads" in said[1]
