"""Give one column a role, and keep the other choices consistent with it."""

from siph.io import Choices, names_left_censoring
from .draft import choose, panel
from .mortality import without_table

UNUSED, BELOW, FILTER = "unused", "below", "where"
_SEVERAL = ("time", "covariates", "returns")


def role_of(choices: Choices, name: str) -> str:
    """The column's first role, or `UNUSED`. `BELOW` is a status that left-censors."""
    role = next((role for role, column in choices.roles() if column == name), None)
    if name == choices.cause:
        return "cause"
    if role == "event" and choices.censoring == "left":
        return BELOW
    return role or (FILTER if name in dict(choices.where) else UNUSED)


def assign(name: str, role: str, names: list[str]) -> None:
    """Make `role` the only one of column `name`, which is among the table's `names`."""
    before = choices = panel().draft.choices
    for held in {held for held, column in choices.roles() if column == name}:
        choices = _without(choices, name, held)
    choices = choices.replace(
        where=[condition for condition in choices.where if condition[0] != name],
        ignore=[column for column in choices.ignore if column != name],
    )
    if role == UNUSED:
        choices = choices.replace(ignore=[*choices.ignore, name])
    elif role in ("event", BELOW):
        choices = _with_status(choices, name, below=role == BELOW)
    elif role == "time":
        choices = choices.replace(time=name, event=choices.event if len(choices.event) == 1 else ())
    elif role in _SEVERAL:
        chosen = {*getattr(choices, role), name}
        choices = choices.replace(**{role: [column for column in names if column in chosen]})
    else:
        choices = choices.replace(**{role: name})
    _apply(before, choices)


def release(name: str, role: str) -> None:
    """Take one role from a column. The user has then said that it does not have it."""
    choices = panel().draft.choices
    _apply(choices, _without(choices, name, role).replace(ignore=dict.fromkeys([*choices.ignore, name])))


def _apply(before: Choices, choices: Choices) -> None:
    if (before.subject and not choices.subject) or (before.at_risk and not choices.at_risk):
        choices = choices.replace(layout=None, returns=())
    if before.date and not choices.date:
        choices = choices.replace(years=None, trend=None, trend_to=None)
    if before.age is not None and choices.age is None:
        choices = without_table(choices)
    if before.cause and not choices.cause:
        choices = choices.replace(pool_causes=True)
    if not choices.event:
        choices = choices.replace(event_values=())
    choose(**vars(choices))


def _without(choices: Choices, name: str, role: str) -> Choices:
    if role == "event":
        events = [None if status == name else status for status in choices.event]
        return choices.replace(event=events, event_values=(), censoring=None)
    if role not in _SEVERAL:
        return choices.replace(**{role: None})
    if role == "time" and len(choices.event) > 1:
        pairs = zip(choices.time, choices.event, strict=True)
        choices = choices.replace(event=[status for time, status in pairs if time != name])
    if role == "covariates":
        choices = choices.replace(
            categorical=[column for column in choices.categorical if column != name],
            baselines=[pair for pair in choices.baselines if pair[0] != name],
        )
    return choices.replace(**{role: [column for column in getattr(choices, role) if column != name]})


def _with_status(choices: Choices, name: str, below: bool) -> Choices:
    """Of joint lifetimes, the first without a status gets it."""
    events = list(choices.event) or [None] * max(len(choices.time), 1)
    events[events.index(None) if None in events else 0] = name
    otherwise = "right" if names_left_censoring(name) else None
    return choices.replace(event=events, event_values=(), censoring="left" if below else otherwise)
