"""Drive the dashboard's pages without a browser."""

import pandas as pd
from siph.dashboard.session.dataset import Dataset
from streamlit.testing.v1 import AppTest

from siph.answers import Answers
from siph.io import Choices

PATIENCE_SECONDS = 120


def _script():
    from importlib import import_module

    import streamlit as st
    from siph.dashboard.components import data_panel
    from siph.dashboard.components.poller import polling

    state = st.session_state
    if "to_open" in state:
        data_panel.open_dataset(state.pop("to_open"))
    if "to_do" in state:
        state.outcome = state.pop("to_do")()
    with polling(st.container()):
        import_module(f"siph.dashboard.views.{state.to_show}.page").show()


def session(page, dataset=None, fits=None, link=()):
    """A new session on `page`, with `dataset` open."""
    app = AppTest.from_function(_script, default_timeout=PATIENCE_SECONDS)
    app.query_params.update(link)
    if fits is not None:
        app.session_state["fits"] = fits
    if dataset is not None:
        app.session_state["to_open"] = dataset
    app.session_state["to_show"] = page
    return checked(app.run())


def checked(app):
    assert not app.exception
    return app


def turn_to(app, page):
    app.session_state["to_show"] = page
    app.query_params.clear()
    return checked(app.run())


def open_data(app, dataset):
    app.session_state["to_open"] = dataset
    return checked(app.run())


def inside(app, action):
    """What `action` returns when it is called in the session, before the page is drawn."""
    app.session_state["to_do"] = action
    return checked(app.run()).session_state["outcome"]


def control(widgets, name):
    """The widget of that name, whichever generation it is."""
    (widget,) = (one for one in widgets if one.key and name in (one.key, one.key.rpartition("-")[0]))
    return widget


def settled(app):
    """After every job has ended, also those that the end of another starts."""
    jobs = app.session_state["visit"].jobs if "visit" in app.session_state else {}
    while True:
        before = dict(jobs)
        assert all(job.wait(PATIENCE_SECONDS) for job in before.values())
        checked(app.run())
        if all(job is before.get(name) for name, job in jobs.items()):
            return app


def press(app, key):
    return settled(app.button(key=key).click().run())


def chosen(app, name, value):
    """Choose in one of the Fit page's lists."""
    return control(app.selectbox, f"fit_{name}").select(value).run()


def upload(app, name, content):
    control(app.button_group, "data_source").set_value("Upload").run()
    (uploader,) = (one for one in app.file_uploader if one.key.startswith("data_upload"))
    return checked(uploader.set_value((name, content, "text/csv")).run())


def open_saved(app, name, content):
    """Open a workspace or a model."""
    (uploader,) = (one for one in app.file_uploader if one.key.startswith("workspace"))
    return checked(uploader.set_value((name, content, "application/octet-stream")).run())


def plain(text):
    return text.replace("\\", "")


def words(app):
    return plain(" ".join(one.value for kind in (app.markdown, app.caption, app.warning) for one in kind))


def cells(app):
    """The text of every table."""
    return plain(" ".join(" ".join([*one.value, *one.value.values.ravel()]) for one in app.table))


def plots(app):
    return [one.key for one in app.get("plotly_chart")]


def open_tab(app, label):
    """One of the tabs under a fit's first plots."""
    name, labels = "fit_section", [one.label for one in app.tabs]
    name = name if "Answers" in labels else "fit_joint_section"
    app.session_state["settings"].set(name, labels.index(label))
    return settled(app.run())


def answered(app, title, whose=""):
    """The shown fit's answer with these words in its title, before any rounding."""
    fit = app.session_state["fits"].selected(app.session_state["data_panel"].dataset)
    found = Answers.from_dict(fit.extras["answers 0"]["found"])
    return next(row for row in found if title in found.title(row) and row.whose == whose)


def made_data(columns, **choices):
    return Dataset.read("made.csv", pd.DataFrame(columns).to_csv(index=False).encode(), Choices(**choices))
