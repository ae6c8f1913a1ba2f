"""The Save or open menu: the workspace out, and a workspace or a model in."""

import streamlit as st
from streamlit.typing import UploadedFile

from siph.comparison import scored
from siph.io import counted
from siph.models import from_json
from ...session import state
from ...session.errors import explain
from ...session.workspace import is_workspace, read_workspace, write_workspace
from ...text import markdown_text
from .. import data_panel
from ..guard import guarded
from ..keeping.notices import start_afresh_button
from ..keeping.policy import whereabouts
from ..keeping.work import add_work, workspace_maker
from ..widgets import uploads
from .downloads import download
from .script import file_stem


def workspace_menu() -> None:
    with st.popover("Save or open", icon=":material/folder_open:", key="workspace_menu"):
        st.caption(f"{whereabouts()} A workspace is a file of your own with the data, roles and all fits.")
        save_button("workspace")
        with st.container(key="workspace_upload"):
            st.file_uploader(
                "Open a workspace (.siph) or a model (.json)",
                **uploads("workspace_file", _take, st.session_state.get("workspace_uploads", 0)),
                help="Its fits join those already here. A model is scored on the data now open.",
            )
        opened, message = st.session_state.get("workspace_outcome", (True, ""))
        if not opened:
            st.error(markdown_text(message), icon=":material/error:")
        elif message:
            st.success(markdown_text(message), icon=":material/check:")
        start_afresh_button()


@guarded()
def save_button(key: str) -> None:
    """Downloads the workspace as it is when the button is pressed."""
    now = workspace_maker()
    now().check_size()
    name = f"{file_stem(now().dataset.name)}.siph"
    download("Save the workspace", name, lambda: write_workspace(now()), key)


def _take(file: UploadedFile | None) -> None:
    if file is None:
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
    workspace = read_workspace(content)
    add_work(workspace)
    data_panel.open_dataset(workspace.dataset)
    count = len(workspace.fits)
    return f"Opened {workspace.dataset.name} and {counted(count, 'fit')}."


def open_model(name: str, content: bytes) -> str:
    dataset, fits = data_panel.current_dataset(), state.fits()
    fit = fits.add(dataset, scored(dataset.lifetimes, from_json(content)), name)
    fits.select(fit.id)
    return f"Loaded {fit.result.label}, and scored it on {dataset.name}."
