"""The Compare page's controls keep their choices, and agree with each other."""

import json
from functools import cache

import pytest
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.state import Fits
from siph.dashboard.views.compare import ranking

import siph
from tests.dashboard.pages import checked, control, inside, session, words


@cache
def results():
    data = sample_dataset("lung").lifetimes
    return [siph.fit(data, law=law) for law in ("exponential", "gompertz", "weibull")]


@pytest.fixture
def app():
    fits = Fits()
    for result in results():
        fits.add(sample_dataset("lung"), result)
    return session("compare", sample_dataset("lung"), fits)


def labelled(widgets, label):
    return next(one for one in widgets if one.label.startswith(label))


def legend(app):
    (hazard,) = (
        json.loads(one.proto.spec) for one in app.get("plotly_chart") if "Observed rate" in one.proto.spec
    )
    return [
        trace["name"]
        for trace in hazard["data"]
        if trace.get("name") in {one.spec.label for one in results()}
    ]


def test_a_fit_that_is_put_back_has_its_tick(app):
    exponential, _, weibull = app.session_state["fits"].all()
    app.session_state["compare_ticked"] = {weibull.fingerprint: frozenset({exponential.id, weibull.id})}
    inside(app, lambda: ranking._remove([weibull]))
    assert legend(app) == ["Exponential"]
    assert legend(app.button(key="ranking_undo").click().run()) == ["Weibull", "Exponential"]


def test_the_buttons_and_the_typed_question_make_one_choice(app):
    def state():
        return control(app.button_group, "compare_level").value, labelled(app.text_input, "Another").value

    labelled(app.text_input, "Another").set_value("restricted mean 300").run()
    assert state() == (None, "restricted mean 300")
    labelled(app.text_input, "Another").set_value("quantile 99%").run()
    assert state() == (0.99, "quantile 99%")
    control(app.button_group, "compare_level").set_value(0.9).run()
    assert state() == (0.9, "")
    assert "90% quantile" in words(app)


def test_all_intensities_can_be_searched(app):
    def count():
        button = app.button(key="grid_start")
        assert not button.disabled
        return int(button.label.split()[-1])

    usual = count()
    checked(app.button(key="grid_intensities_all").click().run())
    assert count() > usual
    assert "Fractional is tried only with Mittag-Leffler scaling" in words(app)
