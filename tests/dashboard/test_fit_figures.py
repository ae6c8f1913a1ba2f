"""What the figures promise: titled axes, literal names, small size, and the extremes kept."""

import numpy as np
import pytest
from siph.dashboard.figures import joint, univariate
from siph.dashboard.figures.curve import Curve, JointCurve
from siph.dashboard.figures.phases import phase_figure

from siph import JointModel, Lifetimes, Model
from siph.diagnostics import FittedLaw, Pair, empirical
from siph.models.phase_type import PhaseType
from siph.scalings import Gamma

NAME = "<b>$a$"
MODEL = Model(PhaseType([1.0], [[-1.0]]), scaling=Gamma(1.5))
CURVES = [Curve(NAME, "#2b87d1", FittedLaw(MODEL)), Curve("other", "#e0661a", FittedLaw(MODEL))]
FIGURES = [
    univariate.histogram_figure,
    univariate.qq_figure,
    univariate.survival_figure,
    univariate.hazard_figure,
    univariate.mean_excess_figure,
]


@pytest.fixture(scope="module")
def many():
    rng = np.random.default_rng(0)
    return empirical(Lifetimes(rng.pareto(1.5, 1_000_000), rng.random(1_000_000) < 0.99))


def assert_presentable(figure):
    assert len(figure.to_json()) < 2_000_000
    titles = [figure.layout.xaxis.title.text, figure.layout.yaxis.title.text]
    assert all(titles)
    assert not any("<b>" in text or "$" in text for text in [*titles, *(trace.name for trace in figure.data)])


@pytest.mark.parametrize("draw", FIGURES)
def test_a_million_rows_make_a_small_figure_with_every_model(many, draw):
    figure = draw(many, CURVES, NAME, True)
    assert_presentable(figure)
    assert {curve.label for curve in CURVES} <= {trace.name for trace in figure.data}


def test_the_largest_values_are_drawn(many):
    assert set(many.upper[-50:]) <= set(univariate.qq_figure(many, CURVES, "y", True).data[1].y)
    assert set(many.upper[-50:]) <= set(univariate.survival_figure(many, CURVES, "y").data[0].x)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "data",
    [
        Lifetimes([5, 5, 5]),
        Lifetimes([1, 2, 3], event=0),
        Lifetimes([0, 0, 0], upper=[1, 2, 3]),
        Lifetimes([1, 1, 1], event=0, entry=1),
        Lifetimes([1, 2, 3, 4, 4], [1, 1, 1, 1, 0], weights=[5, 5, 5, 10, 75]),
        Lifetimes(np.linspace(0.012, 0.019, 20)),
    ],
    ids=repr,
)
def test_awkward_data_draw(data, log):
    for draw in FIGURES:
        figure = draw(empirical(data), CURVES[:1], "y", log)
        for axis in (figure.layout.xaxis, figure.layout.yaxis):
            assert axis.range is None or -np.inf < axis.range[0] < axis.range[1] < np.inf


def test_joint_figures_share_a_scale_and_mark_censored_points():
    model = JointModel([MODEL, MODEL], Gamma(1.5))
    values = model.rvs(100_000, random_state=1)
    pair = Pair(Lifetimes(np.minimum(values, 30), values < 30, names=[NAME, "b"]))
    curve = JointCurve(NAME, "#2b87d1", model)
    sample, fitted = joint.contour_figures(pair, [curve], (True, True))
    assert sample.data[0].contours == fitted.data[0].contours
    assert sample.layout.xaxis.range == fitted.layout.xaxis.range
    seen, censored = sample.data[1:]
    assert max(*seen.x, *seen.y) < 30
    assert np.all(np.maximum(censored.x, censored.y) == 30)
    for figure in (sample, fitted, joint.copula_figure(curve, pair.names, pair)):
        assert_presentable(figure)
    assert_presentable(joint.tail_dependence_figure([curve], pair))


def test_the_phase_diagram_has_an_arrow_for_each_move():
    figure = phase_figure(PhaseType([1.0, 0.0], [[-2.0, 2.0], [0.5, -3.0]]))
    moves = {trace.hovertemplate.removesuffix("<extra></extra>") for trace in figure.data[:-1]}
    assert moves == {"Start in 1: 100%", "1 to 2: 2", "2 to 1: 0.5", "End from 2: 2.5"}
