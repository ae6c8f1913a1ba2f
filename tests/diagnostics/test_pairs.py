"""Empirical dependence against SciPy, direct counts and the Clayton copula's closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from siph import Lifetimes
from siph.diagnostics import Pair


def clayton(size, seed=0):
    """Pairs with survival 1 / (1 + x + y): tau is 1/3 and the tail-dependence curve 1 / (1 + q)."""
    rng = np.random.default_rng(seed)
    return rng.exponential(size=(size, 2)) / rng.exponential(size=(size, 1))


def censored(values, mean=6):
    limits = np.random.default_rng(9).exponential(mean, values.shape)
    return Lifetimes(np.minimum(values, limits), values <= limits)


@pytest.mark.parametrize(("size", "tolerance"), [(300, 1e-12), (20_000, 2e-3)])
def test_tau_of_complete_data_matches_scipy(size, tolerance):
    values = clayton(size)
    expected = stats.kendalltau(*values.T).statistic
    assert Pair(Lifetimes(values)).concordance.tau == pytest.approx(expected, abs=tolerance)


def test_tau_counts_only_the_pairs_whose_order_is_known():
    data = censored(clayton(120))
    data = Lifetimes(np.ceil(data.time * 4), data.event, weights=np.arange(120) % 4)
    time, event = data.time, data.event
    earlier = event[:, None] & ((time[:, None] < time) | ((time[:, None] == time) & ~event))
    signs = np.prod(earlier * 1 - earlier.transpose(1, 0, 2), axis=2) * np.outer(data.weights, data.weights)
    assert Pair(data).concordance.tau == pytest.approx(signs.sum() / np.abs(signs).sum())


def test_negative_dependence_is_told_from_chance():
    values = clayton(400)
    assert Pair(Lifetimes(np.column_stack([values[:, 0], 1 / values[:, 1]]))).concordance.negative
    assert not Pair(Lifetimes(np.column_stack([values[:, 0], values[::-1, 1]]))).concordance.negative


def test_joint_survival_of_complete_data_is_the_share_above():
    values, weights = np.ceil(clayton(200) * 5) / 5, np.arange(200) % 3
    x, y = np.array([0, 0.4, 1, 7, 1e6]), np.array([0.1, 2, 30])
    expected = [[np.average((values > [a, b]).all(axis=1), weights=weights) for b in y] for a in x]
    assert_allclose(Pair(Lifetimes(values, weights=weights)).survival(x, y), expected, atol=1e-12)


def test_censoring_biases_neither_survival_nor_tail_dependence_nor_density():
    pair = Pair(censored(clayton(60_000)))
    x = np.array([0.2, 1, 3, 6])
    assert_allclose(pair.survival(x, x), 1 / (1 + x[:, None] + x), atol=0.008)
    levels, curve = pair.tail_dependence()
    assert levels.max() > 0.9
    assert_allclose(curve[levels < 0.85], 1 / (1 + levels[levels < 0.85]), atol=0.03)
    edges = np.geomspace(0.01, 10, 41)
    middle = np.sqrt(edges[1:] * edges[:-1])
    exact = 2 * np.outer(middle, middle) * np.log(10) ** 2 / (1 + middle[:, None] + middle) ** 3
    assert_allclose(pair.density(edges, edges, (True, True)), exact, atol=0.06)


def test_ranks():
    values = clayton(50)
    assert_allclose(Pair(Lifetimes(values)).ranks(np.arange(50)), (stats.rankdata(values, axis=0) - 0.5) / 50)
    pair = Pair(Lifetimes([[1, 1], [2, 2], [3, 3], [4, 4]], [[1, 1], [0, 1], [1, 1], [1, 1]]))
    assert_allclose(pair.ranks(np.arange(4))[:, 0], [0.125, 0.25, 0.4375, 0.8125])
