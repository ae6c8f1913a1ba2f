"""Reading files: `tables` cuts bytes into a table, `meaning` reads its columns, `layouts` its kind.

They need pandas, so their names are imported on first use, which keeps `import siph` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from siph.io.choices import FIXED_CHOICES, Choices
from siph.io.limits import MAX_BYTES, MEGABYTE
from siph.io.questions import AmbiguityError, Answer, counted, listing
from siph.io.reading import choices_from, mortality_text, read_lifetimes, read_source, read_table
from siph.io.writing import csv_bytes

if TYPE_CHECKING:
    from siph.io.parts import *  # noqa: F403

__all__ = [
    "FIXED_CHOICES",
    "MAX_BYTES",
    "MEGABYTE",
    "AmbiguityError",
    "Answer",
    "Choices",
    "choices_from",
    "counted",
    "csv_bytes",
    "listing",
    "mortality_text",
    "read_lifetimes",
    "read_source",
    "read_table",
]


def __getattr__(name: str) -> object:
    if name.startswith("__") or name in ("parts", "tables", "meaning", "layouts", "building", "mortality"):
        raise AttributeError(name)
    return getattr(import_module("siph.io.parts"), name)
