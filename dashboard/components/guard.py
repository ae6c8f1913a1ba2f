"""Turn errors into messages, so that no traceback reaches a user."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from ..session.errors import explain
from ..text import markdown_text


@contextmanager
def guarded() -> Iterator[None]:
    """Show an error in place of the rest of the block. Also works as a decorator, for fragments."""
    try:
        yield
    except Exception as error:
        st.error(markdown_text(explain(error)), icon=":material/error:")
