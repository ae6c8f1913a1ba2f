"""What every kind of table provides."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.doubt import Doubt, Strength
from siph.io.meaning.roles import ROLE_WORDS
from siph.io.meaning.rows import Rows, is_joint
from siph.io.meaning.survey import Column, Survey
from siph.io.questions import AmbiguityError, Answers

MOST_COLUMNS = 30  # of numbers, among which a layout's arithmetic is sought
AS_UNITS = "Each row is one unit"


@dataclass(frozen=True)
class Layout:
    """A kind of table.

    Attributes:
        name: The value of `layout` that chooses it.
        label: What a row is, in a few words.
        roles: The roles that its columns can have, apart from covariates.
        recognise: The choices with its roles filled in if the values show this layout, a doubt if they may,
            and otherwise None. If the layout is chosen, it fills the roles or raises an error.
        read: The observations in a table whose roles are filled.
    """

    name: str
    label: str
    roles: tuple[str, ...]
    recognise: Callable[[Survey], Choices | Doubt | None]
    read: Callable[[ColumnReader], Rows]

    def misfit(self, choices: Choices) -> str | None:
        """The words for a chosen role that this layout does not have."""
        if is_joint(choices) and "pair" not in self.roles:
            return "joint lifetimes"
        roles = [*(role for role, _ in choices.roles()), *choices.constants()]
        return next((ROLE_WORDS[role] for role in roles if role not in (*self.roles, "covariates")), None)


def layout_doubt(column: Column, sentence: str, layouts: dict[str, str], strength: Strength) -> Doubt:
    """The doubt that the table has one of the `layouts`, each given with its meaning."""
    answers: Answers = {"layout": dict((layouts | {"units": AS_UNITS}).items())}
    return Doubt(column.name, "", answers, strength, sentence)


def the_one(role: str, columns: Sequence[Column], words: frozenset[str], holds: str) -> Column:
    """The only column, or the only one named by one of the `words`; otherwise ask which `holds` it."""
    columns = [column for column in columns if column.words & words] or columns
    if len(columns) == 1:
        return columns[0]
    if not columns:
        raise DataError(f"No column is left that could hold {holds}. Check the layout and the roles.")
    raise AmbiguityError(
        f"It is unclear which column holds {holds}.", role, {c.name: c.name for c in columns}
    )
