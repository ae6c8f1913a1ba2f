"""Reading files. `tables` turns bytes into a table, and `meaning` turns a table into `Lifetimes`.

Both halves need pandas, so their names are imported on first use, which keeps `import siph` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from siph.io.choices import FIXED_CHOICES, Choices
from siph.io.limits import MAX_BYTES, MEGABYTE
from siph.io.questions import AmbiguityError, counted, listing
from siph.io.reading import read_lifetimes, read_table

if TYPE_CHECKING:
    from siph.io.parts import *  # noqa: F403

__all__ = [
    "FIXED_CHOICES",
    "MAX_BYTES",
    "MEGABYTE",
    "AmbiguityError",
    "Choices",
    "counted",
    "listing",
    "read_lifetimes",
    "read_table",
]


def __getattr__(name: str) -> Any:
    if name.startswith("__") or name in ("parts", "tables", "meaning"):
        raise AttributeError(name)
    return getattr(import_module("siph.io.parts"), name)
