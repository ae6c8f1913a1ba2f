"""What the data controls describe, which may not be readable yet, and the last dataset that was."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import streamlit as st

from siph import AmbiguityError, DataError
from siph.io import Answer, Choices, Table, build_reading, guess_roles, read_table, sheet_names
from ...samples import FIRST, SAMPLES
from ...session.dataset import Dataset, sample_dataset
from ...session.errors import explain
from ...session.settings import Json

SAMPLE, UPLOAD, PASTE = SOURCES = ("Sample", "Upload", "Paste")


@dataclass(frozen=True)
class Draft:
    """A file and the choices made so far. Once read, it has a `dataset` or an `error`.

    While a question about guessed roles is open, `choices` shows the guess, and `given` is what it came from.
    """

    source: str
    name: str
    content: bytes = field(repr=False)
    choices: Choices = field(default_factory=Choices)
    sample: str | None = None
    suggested: dict[str, Json] = field(default_factory=dict)
    guessing: bool = False
    given: Choices | None = None
    needed_help: bool = False
    sheets: list[str] | None = None
    table: Table | None = None
    dataset: Dataset | None = None
    error: DataError | None = None

    @cached_property
    def file(self) -> str:
        """Equal for drafts of one file, however it is read. Two samples may share a file."""
        digest = hashlib.sha256(self.content)
        digest.update(repr((self.name, self.sample)).encode())
        return digest.hexdigest()[:16]


@dataclass
class Panel:
    """`latest` keeps each source's last draft, so that a look at a sample does not cost the upload.

    `history` keeps the last good reading of every file of this visit, the oldest first.
    """

    draft: Draft
    dataset: Dataset
    good: Draft
    source: str = SAMPLE
    latest: dict[str, Draft] = field(default_factory=dict)
    history: dict[str, Draft] = field(default_factory=dict)
    uploader: int = 0
    fit_wanted: bool = False


def panel() -> Panel:
    if "data_panel" not in st.session_state:
        draft = sample_draft(FIRST)
        st.session_state.data_panel = Panel(draft, sample_dataset(FIRST), draft, latest={SAMPLE: draft})
    return st.session_state.data_panel


def current_dataset() -> Dataset:
    """The last data that could be read."""
    return panel().dataset


def pending() -> bool:
    """Whether the controls describe data that cannot be read yet, and so not `current_dataset()`."""
    return panel().draft.dataset is None


def is_on_a_sample() -> bool:
    """Whether the user has not yet turned to data of their own."""
    return panel().source == SAMPLE and not panel().history


def open_dataset(dataset: Dataset, source: str = UPLOAD) -> None:
    """Make `dataset` the current one, with the controls set to match. Call it from any page."""
    return_to(_draft_of(dataset, source))


def earlier_drafts() -> list[Draft]:
    """The other files of this visit that could be read, the latest first."""
    state = panel()
    return [draft for draft in reversed(state.history.values()) if draft.file != state.good.file]


def return_to(draft: Draft) -> None:
    """Show `draft` in place of whatever the uploader holds."""
    show(draft)
    panel().uploader += 1


def list_dataset(dataset: Dataset) -> None:
    """Offer `dataset` among the earlier data, unless its file is there."""
    draft = _draft_of(dataset, UPLOAD)
    if draft.file not in panel().history:
        remember(draft)


def remember(draft: Draft) -> None:
    """Put `draft` among the earlier data. A sample as it comes has a list of its own."""
    if draft.sample and draft.choices == sample_dataset(draft.sample).choices:
        return
    history = panel().history
    history.pop(draft.file, None)
    # The table is the bulk of a draft, and is cut again on return.
    history[draft.file] = replace(draft, table=None) if draft.table is not None else draft


def forget(draft: Draft) -> None:
    """Take a file out of the earlier data."""
    state = panel()
    state.history.pop(draft.file, None)
    if draft.source in state.latest and state.latest[draft.source].file == draft.file:
        del state.latest[draft.source]
        state.latest.setdefault(SAMPLE, sample_draft(FIRST))
        state.latest.setdefault(state.good.source, state.good)


def _draft_of(dataset: Dataset, source: str) -> Draft:
    same_file = [
        key
        for key, sample in SAMPLES.items()
        if sample.file == dataset.name and sample_dataset(key).content == dataset.content
    ]
    sample = min(same_file, key=lambda key: SAMPLES[key].choices.time != dataset.choices.time, default=None)
    source = PASTE if source == PASTE else SAMPLE if sample else UPLOAD
    if sample and dataset.key == sample_dataset(sample).key:
        dataset = sample_dataset(sample)
    return Draft(
        source, dataset.name, dataset.content, dataset.choices, sample, dataset.suggested, dataset=dataset
    )


def sample_draft(key: str) -> Draft:
    dataset = sample_dataset(key)
    return Draft(
        SAMPLE, dataset.name, dataset.content, dataset.choices, key, dataset.suggested, dataset=dataset
    )


def show(draft: Draft) -> None:
    state = panel()
    state.source, state.fit_wanted = draft.source, False
    _store(draft)


def go_back() -> None:
    """Give up a draft that cannot be read, and return the controls to the current dataset."""
    state = panel()
    if state.draft.content is not state.good.content:
        state.uploader += 1
    withdraw()
    state.source = state.good.source


def withdraw() -> None:
    """Forget a draft that cannot be read, leaving the choice of source as it is."""
    state = panel()
    state.fit_wanted = False
    if pending():
        del state.latest[state.draft.source]
        _store(state.good)


def choose(**changes: object) -> None:
    """Change some of the draft's choices. It is read again on the next run."""
    draft = panel().draft
    _start_again(draft.choices.replace(**changes), draft.guessing)


def choose_and_fit(**changes: object) -> None:
    """`choose`, and have the data fitted as soon as they are read."""
    choose(**changes)
    want_a_fit()


def want_a_fit(wanted: bool = True) -> None:
    """Unlike a button's own value, this outlasts a run that is cut short, and a question about the data."""
    panel().fit_wanted = wanted


def fit_is_due() -> bool:
    """Whether a fit is wanted, and the data can be read."""
    return panel().fit_wanted and not pending()


def choose_typed(option: str, text: str) -> None:
    """Take a choice that the user typed. If it is no such value, say why and keep the others."""
    try:
        choose(**{option: text.strip() or None})
    except DataError as error:
        refuse(error)


def refuse(error: DataError) -> None:
    """Say why a choice cannot be taken, and keep the others."""
    _store(replace(panel().draft, dataset=None, error=error))


def answer(option: str, value: Answer) -> None:
    """Settle the open question. Roles that were guessed are guessed again, since they may depend on it."""
    draft = panel().draft
    choices, guessing = draft.given or draft.choices, draft.guessing or draft.given is not None
    if option not in ("time", "age") and value in choices.time:
        choices, guessing = choices.replace(time=(), event=()), True
    _start_again(choices.replace(**{option: value}), guessing)


def choose_layout(layout: str | None) -> None:
    """Read the table as another kind, with its roles guessed anew."""
    choices = panel().draft.choices
    numbers = {name: getattr(choices, name) for name in ("where", "decimal", "date_order", "drop_bad_rows")}
    _start_again(choices.cutting().replace(layout=layout, **numbers), guessing=True)


def _start_again(choices: Choices, guessing: bool) -> None:
    draft = panel().draft
    table = draft.table if choices.cutting() == draft.choices.cutting() else None
    _store(
        replace(draft, choices=choices, guessing=guessing, given=None, table=table, dataset=None, error=None)
    )


def refresh() -> Draft:
    """Read the draft if it has changed. The file is parsed only when the way to cut it has."""
    draft = panel().draft
    if draft.error is None and (draft.dataset is None or draft.table is None):
        with st.spinner("Reading the data", show_time=True):
            _store(_read(draft))
    return panel().draft


def _store(draft: Draft) -> None:
    state = panel()
    state.draft = state.latest[draft.source] = draft
    if draft.dataset is not None:
        state.good, state.dataset = draft, draft.dataset
        remember(draft)


def _read(draft: Draft) -> Draft:
    try:
        if draft.sheets is None:
            draft = replace(draft, sheets=sheet_names(draft.content))
        table = draft.table or read_table(draft.content, draft.choices)
        if table is not draft.table and not all(name in table.columns for _, name in draft.choices.roles()):
            draft = replace(draft, choices=draft.choices.cutting(), guessing=True)
        draft = replace(draft, table=table)
        if draft.dataset is not None:
            return draft
        if draft.guessing:
            draft = replace(
                draft, choices=guess_roles(table, draft.choices), given=draft.choices, guessing=False
            )
        if not draft.choices.has_lifetime():
            raise DataError("No column is chosen as the lifetime or loss. Choose one in the preview.")
        reading = build_reading(table, draft.given or draft.choices, guess=draft.given is not None)
        if reading.doubts:
            raise reading.doubts[0]
    except Exception as error:
        # A fresh error has no traceback, which would keep the parser's arrays alive for the session.
        if isinstance(error, AmbiguityError):
            return replace(draft, error=AmbiguityError(*error.args))
        return replace(draft, error=DataError(explain(error)), needed_help=True)
    dataset = Dataset(draft.name, draft.content, reading.choices, reading.lifetimes, dict(draft.suggested))
    return replace(draft, choices=reading.choices, given=None, dataset=dataset)
