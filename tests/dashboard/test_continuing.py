"""Going on from a fit that did not finish."""

import pytest
from siph.dashboard.session.dataset import sample_dataset

from tests.dashboard.pages import chosen, control, press, session, words


@pytest.fixture
def app():
    """After two iterations of plain EM."""
    app = chosen(chosen(session("fit", sample_dataset("lung")), "phases", 2), "method", "em")
    control(app.number_input, "fit_starts").set_value(1)
    return press(control(app.number_input, "fit_max_iter").set_value(2).run(), "fit_start")


def latest(app):
    return app.session_state["fits"].all()[-1].result


def test_continue_takes_the_method_and_the_cap_from_the_sidebar(app):
    control(chosen(app, "method", "accelerated").number_input, "fit_max_iter").set_value(3).run()
    result = latest(press(app, "fit_continue"))
    assert (result.continued, result.method, result.max_iter) == (True, "accelerated", 3)


def test_plain_em_that_does_not_converge_offers_the_accelerated_method(app):
    assert "The accelerated method needs far fewer steps" in words(app)
    control(app.number_input, "fit_max_iter").set_value(None).run()
    result = latest(press(app, "fit_accelerate"))
    assert (result.method, result.status) == ("accelerated", "converged")
    assert control(app.selectbox, "fit_method").value == "accelerated"
