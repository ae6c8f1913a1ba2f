"""Independent routes to the models' values, and the example laws that the tests share."""

import mpmath as mp
import numpy as np

import siph
from siph.intensities import INTENSITIES
from siph.scalings import SCALINGS

ONE_PHASE = siph.PhaseType([1], [[-0.7]])
COXIAN = siph.PhaseType([0.6, 0.4], [[-3, 2], [0, -0.5]])
ERLANG = siph.PhaseType([1, 0, 0], [[-2, 2, 0], [0, -2, 2], [0, 0, -2]])
CYCLIC = siph.PhaseType([1, 0, 0], [[-3, 3, 0], [0, -3, 3], [2, 0, -3]])
SLOWEST_UNREACHABLE = siph.PhaseType([0, 1, 0], [[-0.01, 0.005, 0], [0, -3, 2.9], [0, 0, -1]])

PAIRS = [(intensity, scaling) for intensity in INTENSITIES for scaling in SCALINGS]


def default_model(intensity, scaling, law=COXIAN, **more):
    return siph.Model(law, INTENSITIES[intensity](), SCALINGS[scaling](), **more)


def laplace(scaling, u):
    """L(u) in mpmath, from the closed forms."""
    v = {name: mp.mpf(value) for name, value in scaling.values.items()}
    match scaling.name:
        case "none":
            return mp.exp(-u)
        case "gamma":
            return (1 + u) ** -v["alpha"]
        case "stable":
            return mp.exp(-(u ** v["alpha"]))
        case "inverse_gaussian":
            return mp.exp((1 - mp.sqrt(1 + 2 * v["sigma2"] * u)) / v["sigma2"])
        case "pvf":
            k = v["eta"] * (1 - v["gamma"])
            return mp.exp(k / v["gamma"] * (1 - (1 + u / k) ** v["gamma"]))
        case "compound_poisson":
            return mp.exp(-v["rho"] * (1 - (1 + u) ** -v["alpha"]))
        case "shifted_compound_poisson":
            return (1 + u) ** -v["alpha"] * mp.exp(-v["rho"] * (1 - (1 + u) ** -v["alpha"]))
        case "discrete":
            terms = [p * mp.exp(-u * x) for x, p in zip(scaling.points, scaling.probs, strict=True)]
            return sum(terms) / mp.fsum(scaling.probs)
        case "zeta":
            return _zeta_laplace(v["s"], u)
        case "mittag_leffler":
            return _mittag_leffler(v["alpha"], u)


def _zeta_laplace(s, u):
    if abs(u) > 1e5:  # Poisson's formula: the sum is its integral, up to exp(-sqrt(4 pi u))
        return mp.gamma(s - 1) * u ** (1 - s) / mp.zeta(s)
    first = int(abs(u)) + 5
    head = mp.fsum(k**-s * mp.exp(-u / k) for k in map(mp.mpf, range(1, first)))
    tail = mp.fsum((-u) ** n / mp.factorial(n) * mp.zeta(s + n, first) for n in range(45))
    return (head + tail) / mp.zeta(s)


def _mittag_leffler(alpha, u):
    if abs(u) ** (1 / alpha) > 120:
        terms = int(min(100 / alpha, 200 / mp.log(abs(u))))
        return -mp.fsum((-u) ** -k * mp.rgamma(1 - alpha * k) for k in range(1, terms))
    with mp.extradps(60):
        total, term, k = 0, 1, 0
        while abs(term) > mp.mpf(10) ** -90:
            total, k = total + term, k + 1
            term = (-u) ** k * mp.rgamma(1 + alpha * k)
        return total


def spectrum(law):
    """Rates and weights with S_Z(x) = Σ weight · exp(-rate · x), for distinct eigenvalues."""
    rates, vectors = mp.eig(-mp.matrix(law.T.tolist()))
    left, right = mp.matrix([law.pi.tolist()]) * vectors, mp.inverse(vectors) * mp.ones(law.phases, 1)
    total = sum(map(mp.mpf, law.pi))
    return [(rate, left[i] * right[i] / total) for i, rate in enumerate(rates)]


def exact_logs(law, scaling, w):
    """log density, survival and distribution function of Z/Θ at w, in 80 digits."""
    with mp.workdps(80):
        terms, w, step = spectrum(law), mp.mpf(w), mp.mpf(10) ** -20

        def survival(x):
            return mp.re(sum(weight * laplace(scaling, rate * x) for rate, weight in terms))

        after, before = survival(w * (1 + step)), survival(w * (1 - step))
        middle = (after + before) / 2
        return [float(mp.log(x)) for x in ((before - after) / (2 * step * w), middle, 1 - middle)]


def assert_logs_match(found, expected, tolerance=1e-7):
    expected = np.asarray(expected)
    assert np.all(np.abs(found - expected) <= tolerance * np.maximum(1, np.abs(expected))), (found, expected)


def awkward_sample(model, size, seed):
    """A sample with every kind of censoring, delayed entry, weights and the covariate `x`."""
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 2, size)
    y = np.where(x, *(model.given([value]).rvs(size, rng) for value in (1, 0)))
    early, middle, late = model.ppf(np.array([0.1, 0.4, 0.9]) * (1 - model.cure_fraction))
    kind = rng.integers(0, 4, size)
    entry = np.where(kind == 0, early * rng.random(size), 0)
    time, upper = y.copy(), y.copy()
    left, between = (kind == 1) & (y < early), (kind == 1) & (y >= early) & (y < middle)
    time[left], upper[left] = 0, early
    time[between], upper[between] = early, middle
    right = (y > 30 * late) | ((kind == 2) & (y > late))
    time[right], upper[right] = np.where(kind == 2, late, 30 * late)[right], np.inf
    kept = y > entry
    data = siph.Lifetimes(
        time,
        upper=upper,
        entry=np.where(kept, entry, 0),
        weights=rng.integers(1, 3, size),
        covariates=x,
        covariate_names=["x"],
    )
    return data.subset(kept)


class Climb:
    """A callback of `siph.fit` that keeps its reports, to check them by the models' own log-likelihood."""

    def __init__(self):
        self.reports = []

    def __call__(self, progress):
        self.reports.append(progress)

    def assert_rises(self, data, result):
        """The best model so far improves, and the result is no worse than any of them."""
        steps = sorted({0, len(self.reports) // 2, len(self.reports) - 1})
        logliks = [*(self.reports[step].model.loglik(data) for step in steps), result.loglik]
        assert np.all(np.diff(logliks) >= -1e-4), logliks
