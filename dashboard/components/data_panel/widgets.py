"""The data panel's widgets, which show what its draft holds."""

from ..widgets import Keywords, bound
from .draft import choose, panel


def choice(option: str) -> Keywords:
    """The keywords that tie a widget to one of the draft's choices."""
    value = getattr(panel().draft.choices, option)
    shown = list(value) if isinstance(value, tuple) else value
    return bound(f"data_{option}", shown, lambda new: choose(**{option: new}))
