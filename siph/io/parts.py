"""The steps of the reader, for an interface that shows them one by one. Import them from `siph.io`."""

from siph.io.meaning.building import build_reading
from siph.io.meaning.covariates import control_level, read_levels
from siph.io.meaning.guessing import guess_roles, own_status
from siph.io.meaning.roles import describe_roles
from siph.io.meaning.sentences import describe_counts
from siph.io.meaning.status import level_key, status_levels, usual_event_values
from siph.io.tables.dates import ORDERS
from siph.io.tables.table import Table
from siph.io.tables.workbooks import sheet_names

__all__ = [
    "ORDERS",
    "Table",
    "build_reading",
    "control_level",
    "describe_counts",
    "describe_roles",
    "guess_roles",
    "level_key",
    "own_status",
    "read_levels",
    "sheet_names",
    "status_levels",
    "usual_event_values",
]
