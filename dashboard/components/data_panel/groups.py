"""A column of groups that the data hold but do not use, such as the arm of a trial."""

from contextlib import suppress

from siph import DataError
from siph.io import Table, control_level, read_levels
from .draft import choose, panel

MOST_LEVELS = 4
ROWS_LOOKED_AT = 5000


def unused_groups() -> str | None:
    """The first column without a role that has a few levels in words, while no covariate is chosen."""
    draft = panel().draft
    if draft.table is None or draft.dataset is None or draft.choices.covariates:
        return None
    used = {name for _, name in draft.choices.roles()} | set(draft.choices.ignore)
    for name in (name for name in draft.table.names[:50] if name not in used):
        with suppress(DataError):
            levels = _levels(draft.table, name)
            if 1 < len(levels) <= len(draft.table) / 10 and any(level[:1].isalpha() for level in levels):
                return name
    return None


def use_groups(name: str) -> None:
    """Make that column the covariate, with any control group as its baseline."""
    table = panel().draft.table
    control = control_level(_levels(table, name)) if table is not None and name in table.columns else None
    choose(covariates=[name], baselines={name: control} if control else {})


def _levels(table: Table, name: str) -> tuple[str, ...]:
    return read_levels(table.columns[name][:ROWS_LOOKED_AT], name, limit=MOST_LEVELS).levels
