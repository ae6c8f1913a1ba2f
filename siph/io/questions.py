"""The error for a file that can be read in more than one way, and the wording of messages."""

from collections.abc import Iterable, Mapping

from siph.errors import DataError

Answer = str | float | bool | tuple[str, ...]
# Keywords of `read_lifetimes`, the likeliest first, each with its values and what they mean.
Answers = dict[str, dict[Answer, str]]


class AmbiguityError(DataError):
    """Reading the file needs a decision from the user.

    Attributes:
        question: The cause, in words that suit any interface.
        option: The keyword of `read_lifetimes` that settles it.
        choices: The values that keyword may take, each with its meaning.
        alternatives: Other keywords that settle it in another way, each with such choices.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: Mapping[Answer, str],
        alternatives: Mapping[str, Mapping[Answer, str]] | None = None,
    ) -> None:
        self.alternatives = {other: dict(values) for other, values in (alternatives or {}).items()}
        super().__init__(question, option, dict(choices), self.alternatives)
        self.question = question
        self.option = option
        self.choices = dict(choices)

    @property
    def answers(self) -> list[tuple[str, Answer, str]]:
        """Every answer as its keyword, its value and its meaning."""
        options = {self.option: self.choices} | self.alternatives
        return [(option, *answer) for option, values in options.items() for answer in values.items()]

    def __str__(self) -> str:
        answers = []
        for option, value, meaning in self.answers:
            explained = self.alternatives and meaning != value
            answers.append(f"{option}={value!r} [{meaning}]" if explained else f"{option}={value!r}")
        return f"{self.question} Pass {listing(answers, 'or')}."


def quoted(text: str, limit: int = 80) -> str:
    """A name or cell from the file, cut short and on one line, without terminal control codes."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:limit])
    return f"“{shown}{'…' if len(text) > limit else ''}”"


def listing(items: Iterable[str], last: str = "and", limit: int = 12) -> str:
    """Items joined as "a, b and c", cut short after `limit`."""
    words = list(items)
    if len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: float, noun: str) -> str:
    """A count with its noun, such as "1,200 rows"."""
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"
