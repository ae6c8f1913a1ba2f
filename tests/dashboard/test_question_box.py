"""Picking and typing a question on both pages, and its mark on the plots."""

import json

import numpy as np
import pytest
from siph.dashboard.components.question_box import LABELS
from siph.dashboard.figures.curve import Curve
from siph.dashboard.figures.paper import paper_figure
from siph.dashboard.session.state import Fits

import siph
from siph.answers import ALL_KINDS, survival_band
from siph.diagnostics import FittedLaw, empirical
from tests.dashboard.pages import checked, control, made_data, plain, session, settled, words


def opened(page, values, name):
    dataset, fits = made_data({name: values}, time=(name,)), Fits()
    fits.add(dataset, siph.fit(dataset.lifetimes, law="exponential"))
    return session(page, dataset, fits)


def pressed(app, label):
    return checked(next(one for one in app.button if label in plain(one.label)).click().run())


def test_every_number_has_a_label():
    assert {name for kind in ALL_KINDS.values() for name in kind.inputs} == set(LABELS)


def test_on_fit_an_unclear_question_is_asked_about_and_its_answer_is_marked():
    app = opened("fit", [1.0, 2.0, 4.0, 13.0], "loss_millions")
    checked(app.text_input(key="ask_0").set_value("layer 50m to 80m").run())
    assert "in millions already" in words(app)
    settled(pressed(app, "between 50 and 80"))
    assert "Understood as the part of each loss between 50 and 80" in words(app)
    assert app.text_input(key="ask_0").value == ""
    (plot,) = (
        json.loads(one.proto.spec) for one in app.get("plotly_chart") if "Layer 30 xs 50" in one.proto.spec
    )
    assert 10 ** plot["layout"]["xaxis"]["range"][1] > 80
    assert 10 ** plot["layout"]["yaxis"]["range"][0] < np.exp(-80 / 5)


def test_on_compare_a_figure_is_picked_and_its_fields_filled_in():
    app = opened("compare", [10.0, 30.0, 80.0, 120.0], "months")
    checked(control(app.selectbox, "compare_ask_kind").select("discounted_mean").run())
    assert "'Discount rate a year, in %' is empty" in words(pressed(app, "Compare"))
    next(one for one in app.number_input if one.label.startswith("Discount rate")).set_value(5)
    said = words(pressed(app, "Compare"))
    assert "Understood as the mean time lived, discounted by 5% every 12 months" in said
    assert f"{1 / (1 / 60 + np.log(1.05) / 12):.1f}" in said


def test_with_few_failures_the_paper_and_its_band_reach_b10():
    lives = 1000 * np.random.default_rng(1).weibull(0.8, 1000)
    data = siph.Lifetimes(np.minimum(lives, 7), event=lives < 7)
    fit = siph.fit(data, law="weibull")
    curves, b10 = [Curve("Weibull", "#1769aa", FittedLaw(fit.model))], fit.model.ppf(0.1)
    figure = paper_figure("Weibull", empirical(data), curves, [survival_band(data, fit)], "hours")
    band, _, line, *_, mark = figure.data
    assert 3 * 7 < b10 < min(max(band.x), max(line.x), 10 ** figure.layout.xaxis.range[1])
    assert (mark.x[0], mark.y[0]) == pytest.approx((b10, np.log(-np.log(0.9))))
    assert line.customdata == pytest.approx(fit.model.cdf(line.x))
    assert all(trace.hovertemplate and trace.hoverinfo is None for trace in (band, line))
