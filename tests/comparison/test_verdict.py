import math

import pytest

from siph.comparison.rows import Row
from siph.report.verdict import judge


def rows(*pairs):
    return [
        Row(name, 0, 1, aic, aic, 0, "exponential", 1, quantile, "converged")
        for name, (aic, quantile) in zip("ABCD", pairs, strict=False)
    ]


@pytest.mark.parametrize(
    ("pairs", "contenders", "words"),
    [
        ([(0, 100), (1.9, 420), (2.2, 9000)], 2, ["cannot tell the 2", "from 100 to 420, a factor of 4.2"]),
        ([(0, 100), (1, math.inf)], 2, ["cannot tell", "from 100 to infinity"]),
        ([(0, 100), (1, 101), (30, 5)], 2, ["cannot tell", "They agree"]),
        ([(0, 100), (1, 101), (6, 50)], 3, ["They agree", "3 models within 10 in AIC run from 50 to 101"]),
        ([(5, 2500), (0, 1000), (11, 1)], 2, ["B leads by 5.0", "from 1,000 to 2,500"]),
        ([(0, 100), (12, 1)], 1, ["A leads by 12.0", "no other model"]),
        ([(0, 0.01234)], 1, ["only fit", "0.0123"]),
    ],
)
def test_the_verdict_names_the_tie_and_the_spread(pairs, contenders, words):
    verdict = judge(rows(*pairs), 0.999)
    assert len(verdict.contenders) == contenders
    assert all(part in str(verdict) for part in ["99.9% quantile", *words])
