"""The controls that give each column its role."""

from functools import partial

import streamlit as st

from siph import DataError
from siph.io import (
    Choices,
    Table,
    layout_of,
    level_key,
    own_status,
    read_levels,
    status_levels,
    usual_event_values,
)
from ...text import markdown_text
from ..widgets import bound
from .assigning import release
from .draft import Draft, choose, panel
from .labels import ROLES
from .listing import years_control
from .mortality import mortality_controls
from .widgets import choice

_MAIN = ("time", "event", "covariates", "returns")
_MAY_BE_NUMBERS = ("limit", "entry", "deductible", "cutoff", "age", "calendar_year")
_MOST_VALUES = 200


def role_controls(draft: Draft, table: Table) -> None:
    choices = draft.choices
    times = [name for name in choices.time if name in table.names]
    covariates = [name for name in choices.covariates if name in table.names]
    st.multiselect(
        "Lifetime or loss",
        table.names,
        help="Choose two or more columns for a joint fit.",
        placeholder="Choose a column",
        select_all=False,
        **bound("data_time", times, partial(_set_lifetimes, table), default=times),
    )
    # Controls that come and go have a container, or the fold below would move and close.
    with st.container():
        _status_controls(choices, table)
    st.multiselect(
        "Covariates",
        [name for name in table.names if name not in choices.time or name in choices.covariates],
        help="They multiply the intensity. Text becomes indicators against a baseline.",
        placeholder="None",
        select_all=False,
        **bound("data_covariates", covariates, _set_covariates, default=covariates),
    )
    joint = len(choices.time) > 1 or choices.pair is not None
    threshold = st.container()
    if not joint or choices.excess_over is not None:
        threshold.number_input(
            "Excess over",
            min_value=0.0,
            value=None,
            step=1.0,
            format="%.12g",
            help="Keep the rows above this threshold, and subtract it.",
            placeholder="No threshold",
            **choice("excess_over"),
        )
        if not joint:
            mortality_controls(draft)
    unsuited = {
        "date": joint,
        "cause": joint,
        **dict.fromkeys(("age", "sex", "calendar_year"), not choices.mortality),
        "limit": len(choices.time) > 1,
        "upper": joint,
        "entry": joint,
        "deductible": joint or bool(choices.start),
        "cutoff": joint,
        "cluster": joint,
        "censored_weights": joint or not choices.weights,
        "last_seen": joint or bool(choices.upper),
        "pair": len(choices.time) > 1,
        "member": not choices.pair,
    }
    with st.expander("More roles", type="compact"):
        for role, (label, meaning) in ROLES.items():
            suited = not unsuited.get(role) and (not choices.layout or role in layout_of(choices).roles)
            if role not in _MAIN and (suited or getattr(choices, role) is not None):
                _role_control(role, label, meaning, choices, table)
        if not (joint or choices.date):
            years_control(draft)
        _level_controls(draft, table)
        if choices.ignore:
            st.multiselect(
                "Left unused",
                table.names,
                help="Columns that raise no question.",
                select_all=False,
                **choice("ignore"),
            )
    with st.expander("Keep only some rows", type="compact", expanded=bool(choices.where)):
        _row_controls(choices, table)


def _role_control(role: str, label: str, meaning: str, choices: Choices, table: Table) -> None:
    """A list of the columns. For some roles the user may type one number for all rows instead."""
    current, typed = getattr(choices, role), role in _MAY_BE_NUMBERS
    shown = f"{current:.12g}" if isinstance(current, float) else current

    def take(text: str | None) -> None:
        try:
            value = text if text is None or text in table.columns else float(text)
        except ValueError:
            value = text  # the reader says what is wrong with it
        if value is None and current in table.columns:
            release(current, role)
        else:
            choose(**{role: value if not isinstance(value, float) or 0 <= value < 1e300 else text})

    st.selectbox(
        label,
        table.names if shown is None or shown in table.columns else [shown, *table.names],
        index=None,
        help=meaning,
        placeholder="A column or a number" if typed else "None",
        accept_new_options=typed,
        **bound(f"data_{role}", shown, take),
    )


def _row_controls(choices: Choices, table: Table) -> None:
    """A list of values for each column that the rows are picked by."""
    wanted = dict(choices.where)

    def values(name: str) -> list[str]:
        return sorted(table.columns[name].unique()[:_MOST_VALUES].to_pylist())

    def set_columns(names: list[str]) -> None:
        choose(where={name: wanted.get(name) or values(name)[-1:] for name in names})

    def set_values(name: str, picked: list[str]) -> None:
        choose(where={other: kept for other, kept in (wanted | {name: picked}).items() if kept})

    st.multiselect(
        "By the value in",
        list(dict.fromkeys([*table.names, *wanted])),
        help="Such as the endpoint, when several are stacked in one table.",
        placeholder="All rows are kept",
        select_all=False,
        **bound("data_where", list(wanted), set_columns, default=list(wanted)),
    )
    for index, (name, kept) in enumerate(choices.where):
        if name in table.columns:
            st.multiselect(
                f"{markdown_text(name)} is",
                list(dict.fromkeys([*values(name), *kept])),
                select_all=False,
                **bound(f"data_where_{index}", list(kept), partial(set_values, name), default=list(kept)),
            )


def _status_controls(choices: Choices, table: Table) -> None:
    for index, (time, status) in enumerate(_statuses(choices).items()):
        st.selectbox(
            f"Status of {markdown_text(time)}" if len(choices.time) > 1 else "Status",
            [name for name in table.names if name not in choices.time or name == status],
            index=None,
            help="Says whether each value was seen or is censored.",
            placeholder="None" if choices.limit else "None: nothing is censored",
            **bound(f"data_event_{index}", status, partial(_set_status, time)),
        )
    offered, chosen = _event_values(choices, table)
    if not offered:
        return
    st.pills(
        "Values that mean an event",
        offered,
        selection_mode="multi",
        format_func=markdown_text,
        help="Every other value means censored. Rows without a status are left out.",
        **bound("data_event_values", chosen, partial(_set_event_values, table), default=chosen),
    )


def _level_controls(draft: Draft, table: Table) -> None:
    choices = draft.choices
    if choices.covariates:
        st.multiselect(
            "Numbers that are categories",
            list(dict.fromkeys([*choices.covariates, *choices.categorical])),
            help="Covariates whose numbers are codes, each level with an effect of its own.",
            placeholder="None",
            select_all=False,
            **bound(
                "data_categorical",
                list(choices.categorical),
                _set_categorical,
                default=list(choices.categorical),
            ),
        )
    baselines = draft.dataset.baselines if draft.dataset else {}
    for index, name in enumerate(choices.covariates):
        if name in baselines:
            st.selectbox(
                f"Baseline of {markdown_text(name)}",
                read_levels(table.columns[name], name).levels,
                **bound(f"data_baseline_{index}", baselines[name], partial(_set_baseline, name)),
            )


def _statuses(choices: Choices) -> dict[str, str | None]:
    return dict(zip(choices.time, choices.event or [None] * len(choices.time), strict=False))


def _set_lifetimes(table: Table, names: list[str]) -> None:
    choices = panel().draft.choices
    before = _statuses(choices)
    events = [before[name] if name in before else own_status(table, name) for name in names]
    same = set(filter(None, events)) == set(filter(None, choices.event))
    if same:
        choose(time=names, event=events)
    else:
        choose(time=names, event=events, event_values=(), censoring=None)
    _set_covariates([name for name in choices.covariates if name not in names])


def _set_status(time: str, status: str | None) -> None:
    events = list((_statuses(panel().draft.choices) | {time: status}).values())
    choose(event=events, event_values=(), censoring=None if any(events) else "none")


def _event_values(choices: Choices, table: Table) -> tuple[list[str], list[str]]:
    """The values in the status columns, and those now taken to mean an event."""
    try:
        levels = {name: status_levels(table.columns[name], name) for name in choices.event if name}
    except DataError:
        return [], []  # The main area already says why this is no status.
    offered = sorted({level for found in levels.values() for level in found})
    usual = {value for name, found in levels.items() for value in usual_event_values(found, name) or ()}
    chosen = set(map(level_key, choices.event_values)) or usual
    return offered, [value for value in offered if value in chosen]


def _set_event_values(table: Table, values: list[str]) -> None:
    """Without any event there is nothing to fit, so clearing one of two values picks the other."""
    offered, before = _event_values(panel().draft.choices, table)
    others = [value for value in offered if value not in before]
    choose(event_values=values or (others if len(others) == 1 else ()))


def _set_covariates(names: list[str]) -> None:
    choices = panel().draft.choices
    choose(
        covariates=names,
        categorical=[name for name in choices.categorical if name in names],
        baselines=[pair for pair in choices.baselines if pair[0] in names],
    )


def _set_categorical(names: list[str]) -> None:
    choices = panel().draft.choices
    released = set(choices.categorical) - set(names)
    choose(categorical=names, baselines=[pair for pair in choices.baselines if pair[0] not in released])


def _set_baseline(name: str, level: str) -> None:
    choose(baselines=dict(panel().draft.choices.baselines) | {name: level})
