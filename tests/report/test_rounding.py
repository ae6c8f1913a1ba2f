"""An estimate is written down to what its interval supports."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from siph.report import Rounded


@pytest.mark.parametrize(
    ("numbers", "written"),
    [
        ((3137.2, 1366.6, 5668.3), "3,100 (1,400 to 5,700)"),
        ((27.2626, 20.13, 38.44), "27.3 (20.1 to 38.4)"),
        ((5.0, 4.7012, 5.3991), "5.00 (4.70 to 5.40)"),
        ((-0.3054, -0.5712, 0.0412), "−0.31 (−0.57 to 0.041)"),
        ((1.00312, 1.00101, 1.00523), "1.0031 (1.0010 to 1.0052)"),
        ((106_454_478, 70.4e6, 1.93e9), "106,000,000 (70,000,000 to 1.93×10⁹)"),
        ((13.12, 6.0, 22.0), "13.1 (6 to 22)"),
        ((9.96, 7.0001, math.inf), "10.0 (7.0 to ∞)"),
        ((math.inf, 1234.5, math.inf), "∞ (1,200 to ∞)"),
        ((1_234_567.8,), "1,235,000"),
        ((2.0, 2.0, 2.0), "2 (2 to 2)"),
        ((math.nan,), "–"),
    ],
)
def test_amounts(numbers, written):
    assert str(Rounded(*numbers)) == written


@pytest.mark.parametrize(
    ("numbers", "written"),
    [
        ((0.0631, 2e-208, 0.1502), "6.3% (0% to 15.0%)"),
        ((0.99996, 0.95, 1.0), "99.996% (95.00% to 100%)"),
        ((0.0, 0.0, 0.0149), "0% (0% to 1.5%)"),
        ((3.2e-5, 1.1e-6, 2.4e-4), "0.0032% (0.00011% to 0.0240%)"),
    ],
)
def test_shares(numbers, written):
    assert str(Rounded(*numbers, share=True)) == written


@settings(derandomize=True, max_examples=300)
@given(some.floats(1e-2, 1e7), some.floats(1e-5, 0.99), some.floats(1e-5, 30))
def test_rounding_keeps_the_order_and_costs_little_of_the_interval(value, below, above):
    exact = value, value * (1 - below), value * (1 + above)
    rounded = Rounded(*exact)
    middle, low, high = (float(rounded.written(one).replace(",", "")) for one in exact)
    assert low <= middle <= high and low < high
    assert all(
        abs(a - b) <= 0.051 * (exact[2] - exact[1]) for a, b in zip((middle, low, high), exact, strict=True)
    )
