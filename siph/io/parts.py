"""The steps of the reader, for an interface that shows them one by one. Import them from `siph.io`."""

from siph.io.building import Reading, build_reading, guess_roles
from siph.io.layouts import LAYOUTS, layout_of
from siph.io.meaning.covariates import control_level, group_columns, read_levels
from siph.io.meaning.guessing import own_status
from siph.io.meaning.roles import describe_roles
from siph.io.meaning.status import level_key, names_left_censoring, status_levels, usual_event_values
from siph.io.meaning.survey import Survey
from siph.io.mortality.people import age_columns
from siph.io.mortality.rates import MEANINGS as MORTALITY_RATES
from siph.io.mortality.source import SHIPPED as MORTALITY_TABLES
from siph.io.tables.dates import ORDERS
from siph.io.tables.table import Table
from siph.io.tables.workbooks import sheet_names

__all__ = [
    "LAYOUTS",
    "MORTALITY_RATES",
    "MORTALITY_TABLES",
    "ORDERS",
    "Reading",
    "Survey",
    "Table",
    "age_columns",
    "build_reading",
    "control_level",
    "describe_roles",
    "group_columns",
    "guess_roles",
    "layout_of",
    "level_key",
    "names_left_censoring",
    "own_status",
    "read_levels",
    "sheet_names",
    "status_levels",
    "usual_event_values",
]
