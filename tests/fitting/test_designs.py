"""Right truncation and clusters in the fit, against the models' own careful arithmetic."""

import numpy as np
import pytest

import siph
from siph.scalings import SCALINGS
from siph.solvers.em import em_step
from siph.uncertainty.resampling import resample
from tests.fitting.test_every_family import assert_score_matches_differences, likelihood_at
from tests.oracles import default_model


def designed(model, rows, clusters=None, cutoffs=False):
    """Censored, banded and late-entering rows. The likelihood needs no more than that they are possible."""
    rng = np.random.default_rng(2)
    y = np.minimum(model.given([0]).rvs(rows, rng), 30 * rng.random(rows))
    kind = rng.integers(6, size=rows)
    upper = np.select([kind == 0, kind == 1, kind == 2], [np.inf, 1.5 * y, y], y)
    return siph.Lifetimes(
        np.where(kind == 2, 0, y),
        upper=upper,
        entry=np.where(kind == 3, y / 4, 0),
        covariates=rng.integers(2, size=rows),
        covariate_names=["x"],
        cutoff=np.where(rng.random(rows) < 0.7, 2 * y + 1, np.inf) if cutoffs else None,
        cluster=clusters,
    )


SIZES = np.repeat(np.arange(40), [*np.arange(39) % 4 + 1, 150])


@pytest.mark.parametrize(
    ("scaling", "clusters", "cutoffs"),
    [
        *((name, SIZES, False) for name in SCALINGS),
        ("none", None, True),
        ("gamma", None, True),
        ("gamma", SIZES, True),
    ],
    ids=lambda value: "clustered" if isinstance(value, np.ndarray) else None,
)
def test_likelihood_score_and_em(scaling, clusters, cutoffs):
    model = default_model("weibull", scaling, coefficients={"x": 0.5})
    data = designed(model, len(SIZES), clusters, cutoffs)
    likelihood, here = likelihood_at(model, data, {"intensity": "weibull", "scaling": scaling, "phases": 2})
    assert here.loglik == pytest.approx(model.loglik(data), abs=1e-4)
    assert_score_matches_differences(likelihood, here)
    assert em_step(likelihood, here, with_scaling=True).loglik > here.loglik


@pytest.mark.parametrize("choice", [{"law": "weibull"}, {"scaling": "none", "phases": 1}])
def test_reporting_delays(choice, case):
    result = siph.fit(case("reporting_delays", time="delay", cutoff="elapsed"), **choice)
    assert result.loglik == pytest.approx(-8521.714, abs=1e-3)
    assert result.model.median() == pytest.approx(118.4, abs=0.05)


def test_clinics_share_a_gamma_scaling(case):
    data = case("clinics", cluster="clinic", covariates=["treated"])
    result = siph.fit(data, "weibull", "gamma", 1)
    found = result.n_params, result.loglik, result.model.scaling.alpha, result.model.coefficients["treated"]
    assert found == pytest.approx((4, -1953.614, 1.379, -0.656), abs=1e-3)
    assert siph.fit(data, "weibull", "stable", 1).n_params == 4  # a shared Θ tells α from the shape
    assert "independent" in siph.fit(data, law="weibull").notes[-1]


def test_the_bootstrap_draws_whole_clusters(case):
    data = case("clinics", cluster="clinic")

    def members(rows):
        return [tuple(rows.time[rows.cluster == code]) for code in range(len(rows.cluster_labels))]

    drawn = members(resample(data, np.random.default_rng(0)))
    assert len(drawn) == 120 > len(set(drawn))
    assert set(drawn) <= set(members(data))


def test_many_clusters_and_a_large_one():
    rng = np.random.default_rng(0)
    cluster = np.append(rng.integers(4000, size=12_000), np.full(1000, 4000))
    y = (rng.exponential(size=len(cluster)) / rng.gamma(2, size=4001)[cluster]) ** (1 / 1.3)
    data = siph.Lifetimes(np.minimum(y, 3), y < 3, cluster=cluster)
    result = siph.fit(data, "weibull", "gamma", 1)
    assert result.loglik == pytest.approx(result.model.loglik(data), abs=1e-3)
    assert (result.model.scaling.alpha, result.model.intensity.eta) == pytest.approx((2, 1.3), rel=0.06)
