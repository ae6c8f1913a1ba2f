"""Something about a table that the reader cannot settle from its values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from siph.io.choices import Choices
from siph.io.questions import AmbiguityError, Answer, Answers, quoted

Strength = Literal["clear", "unclear", "possible", "faint"]


@dataclass(frozen=True)
class Doubt:
    """What `column` could be, and the `answers` that would say so.

    A guess acts on a clear doubt and asks about an unclear one. Of those that remain, a faint one becomes a
    note, and any other a warning too. A doubt with its own `sentence` has all its answers; the others may
    also be settled by leaving the column unused.
    """

    column: str
    could_be: str
    answers: Answers
    strength: Strength
    sentence: str = ""

    @property
    def likeliest(self) -> dict[str, Answer]:
        """The first answer, as a keyword."""
        option, values = next(iter(self.answers.items()))
        return {option: next(iter(values))}

    @property
    def note(self) -> str:
        """The doubt as a remark on a reading that leaves it open."""
        text = self.sentence or f"{quoted(self.column)} is not used, though it could be {self.could_be}."
        return f"{text.removesuffix('.')} (option “{next(iter(self.answers))}”)."

    def question(self, choices: Choices) -> AmbiguityError:
        """The doubt as a question."""
        (option, values), *others = self.answers.items()
        if self.sentence:
            return AmbiguityError(self.sentence, option, values, dict(others))
        alternatives = dict(others) | leaving_unused(self.column, choices)
        return AmbiguityError(
            f"{quoted(self.column)} could be {self.could_be}.", option, values, alternatives
        )


def leaving_unused(name: str, choices: Choices) -> Answers:
    """The answer that passes a column over."""
    return {"ignore": {(*choices.ignore, name): f"Leave {quoted(name)} unused"}}
