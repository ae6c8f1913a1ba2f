"""What the dashboard takes from Streamlit without a promise is there, and can be done without."""

import re
from pathlib import Path

import pytest
from starlette.formparsers import MultiPartParser
from streamlit import net_util, runtime
from streamlit.runtime import scriptrunner
from streamlit.runtime.state import SafeSessionState
from streamlit.testing.v1 import AppTest

from siph.dashboard import internals

FOLDER = Path(internals.__file__).parent
PUBLIC = ("streamlit.typing", "streamlit.delta_generator", "streamlit.web")
# What a middleware of `st.App` is written with.
PUBLIC += tuple(
    f"starlette.{name}" for name in ("datastructures", "middleware", "responses", "types", "websockets")
)


def test_no_other_file_reaches_into_streamlit():
    for path in FOLDER.rglob("*.py"):
        modules = re.findall(r"from (streamlit\S*|starlette\S*) import", path.read_text(encoding="utf-8"))
        assert path.name == "internals.py" or set(modules) <= set(PUBLIC), path


def test_the_installed_streamlit_has_all_of_it(monkeypatch):
    def script():
        import streamlit as st

        from siph.dashboard import internals

        st.session_state.found = internals.session_id(), internals.is_history_navigation()

    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip)
    monkeypatch.setattr(MultiPartParser, "spool_max_size", 1)
    lookup = net_util.get_external_ip
    internals.prevent_address_lookup()
    internals.keep_uploads_in_memory()
    assert net_util.get_external_ip is not lookup
    assert MultiPartParser.spool_max_size > 2**30
    session, went_back = AppTest.from_function(script).run().session_state["found"]
    assert (type(session), went_back) == (str, False)


def test_the_page_opens_without_any_of_it(monkeypatch, caplog):
    monkeypatch.delattr(net_util, "get_external_ip")
    monkeypatch.delattr(scriptrunner, "get_script_run_ctx")
    monkeypatch.delattr(runtime, "get_instance")
    internals.prevent_address_lookup()
    assert "may ask an outside service" in caplog.text
    assert internals.close_if_disconnected("gone") is None
    assert internals.is_history_navigation() is None
    monkeypatch.undo()
    monkeypatch.delattr(scriptrunner, "get_script_run_ctx")
    app = AppTest.from_file(FOLDER / "app.py", default_timeout=120).run()
    assert not (app.exception or app.error)
    assert app.button(key="fit_start")


@pytest.mark.parametrize("guarded", [False, True])
def test_a_choice_outlives_a_request_that_arrives_while_it_is_being_applied(monkeypatch, guarded):
    def script():
        import streamlit as st
        from siph.dashboard.components.widgets import bound
        from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

        def apply(value):
            context = get_script_run_ctx()
            context.script_requests.request_rerun(RerunData(page_script_hash=context.page_script_hash))
            st.session_state.chosen = value

        value = st.session_state.setdefault("chosen", False)
        st.toggle("On", **bound("on", value, apply, value=value))

    monkeypatch.setattr(SafeSessionState, "on_script_will_rerun", SafeSessionState.on_script_will_rerun)
    if guarded:
        internals.let_callbacks_finish()
    app = AppTest.from_function(script).run()
    # Once this fails without the guard, Streamlit has mended the fault and the guard can go.
    assert app.toggle[0].set_value(True).run().session_state["chosen"] == guarded
