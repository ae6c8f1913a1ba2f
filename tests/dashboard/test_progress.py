"""A job's line on the page, when the job ends while the page is being drawn."""

import pytest
from streamlit.testing.v1 import AppTest


def page(line):
    import streamlit as st
    from siph.dashboard.components import progress
    from siph.dashboard.components.poller import polling
    from siph.dashboard.session import jobs

    state = st.session_state
    with polling(st.container()):
        if state.pop("ending", False):
            job = jobs.start("short", lambda *_: None, None)
            assert job.wait(60)
            if line == "watch":
                progress.watch(job, "short", 0.3, lambda _: (1.0, "Working"))
            else:
                progress.wait_for(job, "Working")
        if st.button("Below", key="below"):
            state.clicked = True


@pytest.mark.parametrize("line", ["watch", "wait_for"])
def test_a_click_further_down_the_page_is_not_lost(line):
    app = AppTest.from_function(page, args=(line,), default_timeout=60).run()
    app.session_state["ending"] = True
    app.button(key="below").click().run()
    assert not app.exception
    assert "clicked" in app.session_state
