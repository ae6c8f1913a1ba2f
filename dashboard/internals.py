"""Every use of what Streamlit does not promise to keep. Should one fail, the dashboard goes on without it.

The browser's counterpart is components/keeping/internals.js.
"""

import logging
import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

logger = logging.getLogger("siph.dashboard")
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
_CHOICE_LOST = "a choice may be lost when another follows at once"


def _optional(loss: str) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value | None]]:
    """If the function fails it returns None, and the terminal is told of the `loss` once."""

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value | None]:
        @wraps(function)
        def attempt(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value | None:
            try:
                return function(*arguments, **keywords)
            except (ImportError, AttributeError, TypeError):
                _report(loss)
                return None

        return attempt

    return decorate


@cache
def _report(loss: str) -> None:
    logger.warning("siph was not tested with this version of Streamlit: %s. Install siph again.", loss)


def _replace(owner: object, name: str, value: object) -> None:
    getattr(owner, name)  # Setting an attribute that has been renamed would fail in silence.
    setattr(owner, name, value)


@_optional("it may ask an outside service for this machine's address")
def prevent_address_lookup() -> None:
    """No setting turns that off."""
    from streamlit import net_util

    _replace(net_util, "get_external_ip", lambda: None)


@_optional("uploads may pass through temporary files")
def keep_uploads_in_memory() -> None:
    """One of over 1 MB would otherwise be written to the disk."""
    from starlette.formparsers import MultiPartParser

    _replace(MultiPartParser, "spool_max_size", sys.maxsize)


@_optional(_CHOICE_LOST)
def let_callbacks_finish() -> None:
    """A newer request ends a callback at its next use of the session's state, and it is never run again."""
    from streamlit.runtime.state import SafeSessionState

    run_callbacks: Callable[..., None] = SafeSessionState.on_script_will_rerun

    def uninterrupted(state: SafeSessionState, *arguments: object, **keywords: object) -> None:
        own = vars(state)
        if (give_way := own.get("_yield_callback")) is None:
            _report(_CHOICE_LOST)
        own["_yield_callback"] = lambda: None
        try:
            run_callbacks(state, *arguments, **keywords)
        finally:
            own["_yield_callback"] = give_way

    _replace(SafeSessionState, "on_script_will_rerun", uninterrupted)


@_optional("the memory of closed tabs is given back later")
def session_id() -> str | None:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx()
    return context.session_id if context else None


@_optional("the memory of closed tabs is given back later")
def close_if_disconnected(session: str) -> bool:
    """End a session unless its browser has come back, and say whether it was ended."""
    from streamlit import runtime

    if runtime.get_instance().is_active_session(session):
        return False
    runtime.get_instance().close_session(session)
    return True


@_optional("the browser's Back button does not restore a teaching page's controls")
def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward button asked for this run."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation
