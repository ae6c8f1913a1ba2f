"""The Save or open menu: the workspace out, and a workspace or a model in."""

import streamlit as st

from siph.comparison import scored
from siph.models import from_json
from ...session import state
from ...session.errors import explain
from ...session.workspace import Workspace, is_workspace, read_workspace, write_workspace
from ...text import markdown_text
from .. import data_panel
from ..comparison import overlaid
from ..guard import guarded
from .downloads import download
from .script import file_stem


def workspace_menu() -> None:
    with st.popover("Save or open", icon=":material/folder_open:", key="workspace_menu"):
        st.caption("Refreshing the browser clears the page. A workspace keeps the data, roles and all fits.")
        with guarded():
            _save_button()
        # An uploader cannot be emptied, only replaced by one with another key.
        key = f"workspace_upload_{st.session_state.get('workspace_uploads', 0)}"
        with st.container(key="workspace_upload"):
            st.file_uploader(
                "Open a workspace (.siph) or a model (.json)",
                key=key,
                on_change=_take,
                args=(key,),
                help="Its fits join those already here. A model is scored on the data now open.",
            )
        opened, message = st.session_state.get("workspace_outcome", (True, ""))
        if not opened:
            st.error(markdown_text(message), icon=":material/error:")
        elif message:
            st.success(markdown_text(message), icon=":material/check:")


def _save_button() -> None:
    fits, dataset, ticked = state.fits(), data_panel.current_dataset(), overlaid.choices()

    def now() -> Workspace:
        """A job may have added fits since the button was drawn."""
        every = fits.all()
        shown = [fits.selected(fit.dataset) for fit in {fit.fingerprint: fit for fit in every}.values()]
        return Workspace(
            dataset, every, frozenset(fit.id for fit in shown if fit), frozenset().union(*ticked.values())
        )

    now().check_size()
    name = f"{file_stem(dataset.name)}.siph"
    download("Save the workspace", name, lambda: write_workspace(now()), "workspace", width="stretch")


def _take(key: str) -> None:
    if (file := st.session_state[key]) is None:
        return
    st.session_state.workspace_uploads = st.session_state.get("workspace_uploads", 0) + 1
    content = file.getvalue()
    try:
        news = open_workspace(content) if is_workspace(content) else open_model(file.name, content)
    except Exception as error:
        st.session_state.workspace_outcome = False, f"{file.name} was not opened. {explain(error)}"
    else:
        st.session_state.workspace_outcome = True, news


def open_workspace(content: bytes) -> str:
    workspace, fits = read_workspace(content), state.fits()
    ticked: dict[str, frozenset[int]] = {}
    for saved in workspace.fits:
        fit = fits.take(saved)
        if saved.id in workspace.selected:
            fits.select(fit.id)
        if saved.id in workspace.overlaid:
            ticked[fit.fingerprint] = ticked.get(fit.fingerprint, frozenset()) | {fit.id}
    for fingerprint, ids in ticked.items():
        overlaid.choose(fingerprint, ids)
    data_panel.open_dataset(workspace.dataset)
    count = len(workspace.fits)
    return f"Opened {workspace.dataset.name} and {count} fit{'s' * (count != 1)}."


def open_model(name: str, content: bytes) -> str:
    dataset, fits = data_panel.current_dataset(), state.fits()
    fit = fits.add(dataset, scored(dataset.lifetimes, from_json(content)), name)
    fits.select(fit.id)
    return f"Loaded {fit.result.spec.label}, and scored it on {dataset.name}."
