"""The data panel's widgets, which show what its draft holds."""

from collections.abc import Callable
from typing import Any

from .. import widgets
from .draft import choose, panel


def bound(name: str, value: Any, apply: Callable[[Any], None], **default: Any) -> dict[str, Any]:
    """`widgets.bound`, under a key of the panel's."""
    return widgets.bound(f"data_{name}", value, apply, **default)


def choice(option: str) -> dict[str, Any]:
    """The keywords that tie a widget to one of the draft's choices."""
    value = getattr(panel().draft.choices, option)
    return bound(
        option, list(value) if isinstance(value, tuple) else value, lambda new: choose(**{option: new})
    )
