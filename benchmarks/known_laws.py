"""Laws whose far quantiles are known, for studying how well a method finds them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats


class Known(NamedTuple):
    """A survival function, and a way to draw from it."""

    sf: Callable[[float], float]
    draw: Callable[[int, np.random.Generator], np.ndarray]

    def quantile(self, level: float) -> float:
        return float(np.exp(optimize.brentq(lambda v: self.sf(np.exp(v)) - (1 - level), -30, 60, xtol=1e-10)))


def plain(law: Any) -> Known:
    return Known(law.sf, lambda n, rng: law.rvs(n, random_state=rng))


def mixed(share: float, first: Any, second: Any) -> Known:
    """`second` has the `share`."""

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        return np.where(
            rng.random(n) < share, second.rvs(n, random_state=rng), first.rvs(n, random_state=rng)
        )

    return Known(lambda y: (1 - share) * first.sf(y) + share * second.sf(y), draw)


def smaller(first: Any, second: Any) -> Known:
    """The minimum of the two: the body of one, tempered by the tail of the other."""
    return Known(
        lambda y: first.sf(y) * second.sf(y),
        lambda n, rng: np.minimum(first.rvs(n, random_state=rng), second.rvs(n, random_state=rng)),
    )


def spliced(body: Any, share: float, excess: Any) -> Known:
    """`body` up to the point that `share` of it exceeds, and then that point times 1 + `excess`."""
    knot = body.isf(share)

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        y = body.rvs(n, random_state=rng)
        return np.where(y > knot, knot * (1 + excess.rvs(n, random_state=rng)), y)

    return Known(lambda y: body.sf(y) if y < knot else share * excess.sf(y / knot - 1), draw)


def log_gamma(shape: float, scale: float) -> Known:
    """exp(G) - 1."""
    law = stats.gamma(shape, scale=scale)
    return Known(lambda y: law.sf(np.log1p(y)), lambda n, rng: np.expm1(law.rvs(n, random_state=rng)))


def folded_t(freedom: float) -> Known:
    law = stats.t(freedom)
    return Known(lambda y: 2 * law.sf(y), lambda n, rng: np.abs(law.rvs(n, random_state=rng)))


# The method of `fit_auto` was chosen on `random_law`, and is reported on these.
STUDIED = {
    "Lognormal, σ 1.5": plain(stats.lognorm(1.5)),
    "Fréchet, index 2": plain(stats.invweibull(2)),
    "Lomax, index 1.5": plain(stats.lomax(1.5)),
    "Weibull, shape 0.6": plain(stats.weibull_min(0.6)),
    "Folded t, 3 degrees": folded_t(3),
    "Log-gamma": log_gamma(2, 0.4),
    "Gamma, with 10% Lomax": mixed(0.1, stats.gamma(2), stats.lomax(1.8, scale=10)),
    "Lognormal, with 40% loglogistic": mixed(0.4, stats.lognorm(0.4), stats.fisk(2.5, scale=6)),
    "Lomax body, exponential tail": smaller(stats.lomax(1.2), stats.expon(scale=80)),
    "Lognormal body, Pareto tail": spliced(stats.lognorm(0.8), 0.15, stats.lomax(1.7)),
    "Loglogistic body, Weibull tail": smaller(stats.fisk(1.5), stats.weibull_min(0.8, scale=15)),
    "Two lognormals": mixed(0.25, stats.lognorm(0.5), stats.lognorm(1.1, scale=5)),
    "Exponential, with 5% Fréchet": mixed(0.05, stats.expon(), stats.invweibull(2.2, scale=4)),
    "Inverse Gaussian": plain(stats.invgauss(3)),
    "Burr, slow to its index 2": plain(stats.burr12(0.6, 2 / 0.6)),
    "Gamma, shape 3": plain(stats.gamma(3)),
}


def random_law(kind: int, rng: np.random.Generator) -> Known:
    """A law of one of 16 kinds, with random parameters."""

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    index, shape = between(1.1, 4), between(0.6, 4)
    light = [
        stats.gamma(between(0.7, 5)),
        stats.lognorm(between(0.3, 1)),
        stats.weibull_min(between(0.8, 2.5)),
    ]
    body = light[rng.integers(3)]
    far = body.mean() * between(1.5, 8)
    power = [stats.lomax(between(0.8, 2)), stats.fisk(between(1, 2.2))][rng.integers(2)]
    kinds = [
        lambda: plain(stats.lognorm(between(0.5, 2.2))),
        lambda: plain(stats.weibull_min(between(0.35, 1.8))),
        lambda: plain(stats.lomax(index)),
        lambda: plain(stats.burr12(shape, index / shape)),
        lambda: plain([stats.invweibull, stats.invgamma][rng.integers(2)](index)),
        lambda: plain(stats.burr(index, between(0.3, 3))),
        lambda: folded_t(between(1.5, 6)),
        lambda: log_gamma(between(1.3, 5), between(0.2, 0.6)),
        lambda: mixed(between(0.04, 0.3), body, stats.lomax(index, scale=far * index / 2)),
        lambda: mixed(between(0.1, 0.5), body, stats.fisk(index + 0.3, scale=far)),
        lambda: mixed(between(0.05, 0.5), body, stats.lognorm(between(0.6, 1.5), scale=far)),
        lambda: smaller(power, stats.weibull_min(between(0.6, 1.3), scale=power.isf(between(0.002, 0.03)))),
        lambda: spliced(body, between(0.05, 0.3), stats.lomax(index, scale=between(0.6, 1.3))),
        lambda: plain([stats.invgauss(between(0.5, 6)), stats.gamma(between(0.3, 4))][rng.integers(2)]),
        lambda: mixed(between(0.1, 0.4), body, stats.weibull_min(between(0.5, 1.1), scale=far)),
        lambda: plain(stats.betaprime(between(0.5, 5), index)),
    ]
    return kinds[kind % len(kinds)]()
