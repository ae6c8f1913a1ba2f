"""Data, fits and choices outlast a new upload, an opened workspace, a refresh and a slow browser."""

import threading

import numpy as np
import pytest
from siph.dashboard.components.data_panel import draft
from siph.dashboard.components.exports.script import script
from siph.dashboard.components.keeping.work import Work, restore, workspace_maker
from siph.dashboard.session.dataset import Dataset, sample_dataset
from siph.dashboard.session.jobs import Job
from siph.dashboard.session.members import to_bytes
from siph.dashboard.session.state import Fits
from siph.dashboard.session.workspace import write_workspace

import siph
from siph.io import Choices
from tests.dashboard.pages import (
    cells,
    checked,
    chosen,
    control,
    inside,
    made_data,
    open_data,
    open_saved,
    plain,
    press,
    session,
    settled,
    turn_to,
    upload,
    words,
)

TIMES = np.arange(1.0, 41) ** 1.5
ARMS = np.repeat(["a", "b"], 20)
LOSSES = b"loss\n" + b"\n".join(b"%d" % value**2 for value in range(1, 30))


def fit_law(app, label):
    return press(chosen(app, "shortcut", label), "fit_start")


def fits_of(app):
    return app.session_state["fits"].all()


def open_name(app):
    return inside(app, lambda: draft.current_dataset().name)


def saved(app):
    return inside(app, lambda: write_workspace(workspace_maker()()))


def kept(app):
    root, members = inside(app, lambda: Work.now().packed())
    return root, {name: to_bytes(member) for name, member in members.items()}


def refreshed(work, page):
    """A new session that gets `work` back from the browser."""
    app, (root, members) = session(page), work
    assert inside(app, lambda: restore(root, members.__getitem__))
    return settled(app)


def ask(app, question):
    return settled(app.text_input(key="ask_0").set_value(question).run())


@pytest.mark.parametrize("covariates", [("arm",), ()])
def test_a_file_with_the_arms_swapped_does_not_get_the_old_files_fit(covariates):
    first = made_data({"y": TIMES, "arm": ARMS}, time="y", covariates="arm")
    app = fit_law(session("fit", first), "Exponential")
    assert "Hazard ratio" in cells(app)
    open_data(app, made_data({"y": TIMES, "arm": ARMS[::-1]}, time="y", covariates=covariates))
    assert "Converged" not in words(app)
    assert not [one for one in turn_to(app, "compare").dataframe if "delta_aic" in one.value]
    next(button for button in app.button if "1 fit" in plain(button.label)).click().run()
    assert "Hazard ratio" in cells(settled(turn_to(app, "fit")))


def test_fits_go_with_data_whose_covariates_agree():
    def has_the_fit(columns, **choices):
        return fits.of(made_data(columns, time="y", **choices)) == [fit]

    fits, columns = Fits(), {"y": TIMES, "arm": ARMS}
    data = made_data(columns, time="y", covariates="arm")
    fit = fits.add(data, siph.fit(data.lifetimes, law="exponential"))
    assert has_the_fit(columns)
    assert has_the_fit(columns | {"age": TIMES % 7}, covariates=("arm", "age"))
    assert not has_the_fit({"y": TIMES + 5, "arm": ARMS}, covariates="arm", excess_over=5)


def test_any_earlier_file_can_be_returned_to_with_its_roles_also_after_a_refresh():
    app = upload(session("compare"), "good.csv", LOSSES)
    control(app.number_input, "data_excess_over").set_value(10.0).run()
    upload(upload(app, "wrong.csv", b"time\n1.5\n2.5\n"), "worse.pdf", b"%PDF-1.7")
    upload(app, "good.csv", b"time\n7\n8\n9\n")
    for visit in (refreshed(kept(app), "compare"), app):
        earlier = [one for one in visit.button if (one.key or "").startswith("data_earlier")]
        assert [plain(one.label).partition(" ·")[0] for one in earlier] == ["wrong.csv", "good.csv"]
        earlier[1].click().run()
        assert control(visit.number_input, "data_excess_over").value == 10
        assert len(inside(visit, draft.current_dataset).lifetimes) == 26

    next(one for one in app.button if (one.key or "").startswith("data_forget")).click().run()
    assert [one.name for one in inside(app, draft.earlier_drafts)] == ["wrong.csv"]


@pytest.fixture
def after_saving():
    app = ask(fit_law(upload(session("fit"), "losses.csv", LOSSES), "Exponential"), "var 90%")
    return app, saved(app)


def test_opening_a_workspace_keeps_the_questions_asked_since(after_saving):
    app, workspace = after_saving
    settled(open_saved(ask(app, "layer 5 xs 3"), "saved.siph", workspace))
    (fit,) = fits_of(app)
    assert fit.extras["asking 0"]["questions"] == ["layer 5 xs 3", "quantile 90%"]


def test_opening_a_workspace_does_not_repeat_a_renamed_fit(after_saving):
    app, workspace = after_saving
    app.session_state["fits"].rename(fits_of(app)[0].id, "Mine")
    assert [fit.name for fit in fits_of(open_saved(app, "saved.siph", workspace))] == ["Mine"]


def test_opening_a_workspace_keeps_an_upload_that_has_no_fit(after_saving):
    app, workspace = after_saving
    open_saved(upload(app, "new.csv", b"time\n1.5\n2.5\n"), "saved.siph", workspace)
    assert open_name(app) == "losses.csv"
    (way_back,) = (button for button in app.button if plain(button.label).startswith("new.csv"))
    assert open_name(way_back.click().run()) == "new.csv"


def test_a_question_typed_on_compare_comes_back_from_the_browser_and_from_a_workspace(after_saving):
    app = turn_to(after_saving[0], "compare")
    box = next(one for one in app.text_input if one.label == "Another figure")
    assert "Layer 5 xs 3" in words(box.set_value("layer 5 xs 3").run())
    assert "Layer 5 xs 3" in words(refreshed(kept(app), "compare"))
    assert "Layer 5 xs 3" in words(open_saved(session("compare"), "saved.siph", saved(app)))


def test_the_sidebar_comes_back_after_a_refresh():
    app = chosen(upload(session("fit"), "losses.csv", LOSSES), "shortcut", "Matrix-Burr")
    control(chosen(chosen(app, "phases", 2), "method", "em").number_input, "fit_starts").set_value(7).run()
    again = refreshed(kept(app), "fit")
    lists = [control(again.selectbox, f"fit_{name}").value for name in ("shortcut", "phases", "method")]
    assert (lists, control(again.number_input, "fit_starts").value) == (["Matrix-Burr", 2, "em"], 7)


@pytest.mark.parametrize("value", [None, True, -1, 1e99, "x", [[]], ["aic"], {"law": "x"}, {"phases": []}])
def test_a_saved_setting_that_makes_no_sense_gives_way_to_the_default(value):
    data, fits = Dataset.read("losses.csv", LOSSES, Choices(time="loss")), Fits()
    fits.add(data, siph.fit(data.lifetimes, law="exponential"))
    app = session("compare", data, fits)
    names = ("ranking_order", "compare_level", "grid_phases", "fit_model", "fit_seed", "figure_format")
    for name in (*names, f"search_unfinished_{data.key}"):
        app.session_state["settings"].set(name, value)
    assert "99.9% quantile" in words(checked(app.run()))
    assert "not finished" not in words(app)
    assert control(turn_to(app, "fit").selectbox, "fit_shortcut").value == "Automatic"


def test_a_new_fit_is_shown_though_the_browser_still_names_the_old_one(monkeypatch):
    def slow_fit(*arguments, **keywords):
        assert may_end.wait(60)
        return fit(*arguments, **keywords)

    app = fit_law(fit_law(upload(session("fit"), "losses.csv", LOSSES), "Exponential"), "Gamma")
    # What a browser sends until it has drawn the next page, which has no list of fits.
    out_of_date = chosen(app, "shortcut", "Weibull")._tree.get_widget_states()
    may_end, fit = threading.Event(), siph.fit
    monkeypatch.setattr(siph, "fit", slow_fit)
    app.button(key="fit_start").click().run()
    may_end.set()
    assert app.session_state["visit"].jobs["fit"].wait(60)
    assert "If this model (Weibull)" in words(app._run(out_of_date))


def work_while_running(app, key, monkeypatch):
    """What the browser holds when the job that this button starts has made a few reports."""

    def report(job, progress):
        stop = real(job, progress)
        if getattr(progress, "finished", None) or getattr(progress, "iteration", 0) > 2:
            reached.set()
            assert may_end.wait(60)
        return stop

    reached, may_end, real = threading.Event(), threading.Event(), Job.report
    monkeypatch.setattr(Job, "report", report)
    app.button(key=key).click().run()
    assert reached.wait(60)
    work = kept(app)
    for job in app.session_state["visit"].jobs.values():
        job.stop()
    may_end.set()
    return work


def test_an_interrupted_automatic_fit_remembers_how_it_was_narrowed(monkeypatch):
    app = chosen(upload(session("fit"), "losses.csv", LOSSES), "scaling", "gamma")
    (fit,) = fits_of(
        refreshed(work_while_running(chosen(app, "phases", 1), "fit_start", monkeypatch), "compare")
    )
    assert fit.result.stopped
    assert (fit.extras["search"]["scalings"], fit.extras["search"]["phases"]) == ("gamma", 1)
    assert "scalings='gamma'" in script(fit)


def test_an_interrupted_fit_still_holds_its_parameters(monkeypatch):
    app = chosen(chosen(session("fit", sample_dataset("lung")), "method", "em"), "phases", 4)
    control(app.multiselect, "fit_held").select("intensity.eta").run()
    (fit,) = fits_of(refreshed(work_while_running(app, "fit_start", monkeypatch), "compare"))
    assert (list(fit.result.spec.held), fit.result.method, fit.result.status) == (
        ["intensity.eta"],
        "em",
        "stopped",
    )


def test_an_interrupted_search_says_so_until_it_has_been_finished(monkeypatch):
    app = upload(session("compare"), "losses.csv", LOSSES)
    for label, values in (("Phases", [1]), ("Scalings", ["none"])):
        next(one for one in app.button_group if one.label == label).set_value(values)
    control(app.toggle, "grid_baselines").set_value(False).run()
    again = refreshed(work_while_running(app, "grid_start", monkeypatch), "compare")
    assert "Stopped after" in words(again)
    assert "Stopped after" not in words(press(again, "grid_start"))


def test_a_bad_upload_leaves_the_data_and_fits_in_place():
    app = fit_law(upload(session("fit"), "lung.csv", sample_dataset("lung").content), "Weibull")
    finding = next(plain(one.value) for one in app.markdown if "If this model" in one.value)

    upload(app, "report.pdf", b"%PDF-1.7 \x00\xff")
    assert "report.pdf**: The file is a PDF document" in plain(app.error[0].value)
    assert app.button(key="fit_start").disabled
    assert finding in words(app)

    # One unsettled file in place of another must not inherit its choices or upset the controls.
    upload(app, "claims.csv", b"loss;town\n1,234;a\n2,500;b\n")
    assert "could mean 1234 or 1.234" in words(app)
    assert control(app.button_group, "data_source").value == "Upload"

    assert plain(app.button(key="data_back").label) == "Go back to lung.csv"
    assert "165 events, 63 censored" in words(app.button(key="data_back").click().run())
    assert not app.button(key="fit_start").disabled
    assert finding in words(app)
