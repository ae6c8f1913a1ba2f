"""The numbers that the lessons show, against closed forms, SciPy and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import siph
from siph.laws import Lomax
from siph.models import Compound
from siph.scalings import Gamma
from siph.teaching import averages, climbs, extremes, frailty, imitation, paper, paths, worst_years


@pytest.mark.parametrize("phases", [1, 4, 12])
def test_an_imitation_follows_the_pareto_until_it_parts_and_ends_exponential(phases):
    model, target = imitation.imitate_pareto(1.5, phases), imitation.pareto(1.5)
    parting = imitation.parting_point(model, target)
    assert model.phase_type.phases == phases
    assert model.tail().kind == "exponential"
    assert model.sf(parting) == pytest.approx(stats.lomax(1.5).sf(parting) / 2, rel=1e-4)
    y = np.geomspace(1e-2, parting / 20, 30)
    assert model.sf(y) == pytest.approx(stats.lomax(1.5).sf(y), rel=0.05)


@pytest.mark.parametrize("name", paths.WAYS)
def test_stretched_paths_end_as_their_model_says(name):
    way = paths.WAYS[name]
    model = way.model(0.7)
    lifetimes = [path.stays.sum() for path in way.paths(0.7, 2500, seed=0)]
    assert stats.kstest(lifetimes, model.cdf).pvalue > 0.01
    expected = ("exponential", 1) if name == "plain" else ("regularly_varying", pytest.approx(0.7))
    assert (model.tail().kind, model.tail().index) == expected


def test_every_way_stretches_the_same_lives():
    visits = [[path.phases.tolist() for path in way.paths(0.5, 10, seed=3)] for way in paths.WAYS.values()]
    assert all(other == visits[0] for other in visits)


def test_averages_settle_only_when_there_is_a_mean():
    light, heavy = (averages.running_averages(index, 40, 20_000, seed=0) for index in (3, 0.5))
    assert averages.pareto_mean(3) == stats.pareto(3).mean()
    assert averages.pareto_mean(1) == math.inf
    assert light.means[:, -1] == pytest.approx(1.5, rel=0.03)
    assert light.largest_shares[:, -1].max() < 0.02
    # The total over the largest has mean 1 / (1 - α) in the limit.
    assert np.mean(1 / heavy.largest_shares[:, -1]) == pytest.approx(2, abs=0.4)
    assert (heavy.largest_shares[:, 0] == 1).all()


@pytest.mark.parametrize("variance", [0.1, 0.6, 2])
def test_frailty_levels_the_hazard_off_and_omitting_it_shrinks_an_effect(variance):
    population, y = frailty.Population(variance), np.linspace(1, 200, 9)
    own = frailty.FIRST_HAZARD * np.exp(frailty.GROWTH * y)
    spent = variance * (own - frailty.FIRST_HAZARD) / frailty.GROWTH
    assert population.model.hazard(y) == pytest.approx(own / (1 + spent))
    assert population.model.hazard(300) == pytest.approx(population.plateau)
    assert population.hazard_ratio(y) == pytest.approx(2 * (1 + spent) / (1 + 2 * spent))
    assert population.individual_hazards(y, 4000).mean(axis=0) == pytest.approx(own, rel=1e-3)
    found = population.estimates(2000, seed=1)
    assert found.with_frailty == pytest.approx(2, abs=0.06)
    assert 1 < found.omitted < found.with_frailty - 0.05


@pytest.mark.parametrize("shared", [False, True])
def test_extreme_pairs_are_as_frequent_as_stated(shared):
    pairs = extremes.pareto_pairs(1.0, shared, 0.95, 200_000, seed=0)
    assert pairs.extreme.mean(axis=0) == pytest.approx(0.05, abs=0.002)
    assert np.median(pairs.values, axis=0) == pytest.approx(1, abs=0.02)
    assert pairs.extreme[pairs.extreme[:, 0], 1].mean() == pytest.approx(pairs.chance, abs=0.015)
    assert pairs.limit == pytest.approx(0.5 * shared)


def test_the_one_phase_counterpart_of_gamma_scaling_is_clayton():
    plain = extremes.one_phase(paper.BIVARIATE_TRUE)
    assert plain.scaling == Gamma(1.5)
    assert (plain.upper_tail_dependence(), plain.kendall_tau()) == pytest.approx((2**-1.5, 1 / 4))


def test_both_methods_climb_from_one_start_and_each_step_has_its_model():
    data = siph.Lifetimes(stats.lomax(2).rvs(300, random_state=0))
    start = climbs.random_start(data, 1)
    plain, fast = climbs.ascent(data, start, "em", 15), climbs.ascent(data, start, "accelerated", 500)
    assert plain.loglik(0) == fast.loglik(0) == start.loglik(data)
    assert (plain.converged, fast.converged) == (False, True)
    assert fast.loglik(10**6) > plain.loglik(10**6)
    for climb in (plain, fast):
        assert np.diff(climb.logliks).min() > -1e-3
        assert climb.model(5).loglik(data) == pytest.approx(climb.loglik(5), abs=1e-3)
    assert climbs.summits([plain, fast, fast]) == [fast.logliks[-1]]


def test_the_published_models_give_the_published_figures():
    limits = [model.upper_tail_dependence() for model in (paper.BIVARIATE_TRUE, paper.BIVARIATE_FIT)]
    assert limits == pytest.approx(
        [paper.BIVARIATE_TAIL_DEPENDENCE[name] for name in ("true", "fit")], abs=5e-5
    )
    assert paper.WEIBULL_FIT.tail().index == pytest.approx(paper.WEIBULL_SHAPE, abs=2e-4)
    y = np.linspace(0.1, 3, 20)
    assert paper.WEIBULL_FIT.sf(y) == pytest.approx(paper.WEIBULL_TARGET.sf(y), abs=2e-3)
    assert paper.MITTAG_LEFFLER_FIT.tail().index == pytest.approx(0.7928)
    men, women = (paper.FIRST_AGE + paper.SWEDISH_FIT.given([female]).median() for female in (0, 1))
    assert 78 < men < women < 88


def test_the_worst_years_are_one_loss_under_a_heavy_tail_and_many_under_a_light_one():
    heavy, light = (worst_years(index, 20, 4000, 20, 1) for index in (1.5, 10))
    assert heavy.share > 0.85
    assert light.share < 0.3
    year = Compound(Lomax(10, 1), 20)
    assert light.totals[-1] == pytest.approx(year.isf(1 / 200) / year.median(), rel=0.05)


def test_an_infinite_index_gives_the_bad_years_of_exponential_losses():
    light, nearly = (worst_years(index, 20, 4000, 20, 1) for index in (math.inf, 1e6))
    assert light.losses == pytest.approx(nearly.losses, rel=1e-4)
    # Given their sum, n exponentials are uniform spacings, of which the largest has mean (1 + ... + 1/n) / n.
    counts = np.count_nonzero(light.losses, axis=1)
    expected = np.mean([np.sum(1 / np.arange(1, n + 1)) / n for n in counts])
    assert light.share == pytest.approx(expected, abs=0.02)
    assert light.mean_count > 28


def test_rare_claims_make_much_of_a_mean_that_barely_exists():
    law = stats.pareto(1.5)
    rare = law.expect(lb=law.isf(1 / 100)) / law.mean()
    assert averages.rare_share_of_mean(1.5, 100) == pytest.approx(rare)
    running = averages.Running(np.array([1, 2]), np.array([[50, 7.0], [1, 11.0]]), np.ones((2, 2)))
    assert running.largest_miss(10) == pytest.approx(0.3)
