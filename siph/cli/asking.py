"""The questions that a command answers about a fit, and their flags."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import click

from siph.answers import (
    FIELDS,
    POPULATIONS,
    USUAL_PERIODS,
    Answers,
    Question,
    answer,
    field_of,
    meaning,
    survival_table,
)
from siph.answers.periods import check_periods
from siph.cli.progress import ProgressBar
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import average_profile, factors
from siph.errors import FitError, ModelError
from siph.fits import Fit
from siph.io import csv_bytes
from siph.report.parts import printable

_OPTIONS = (
    click.option(
        "--ask",
        "questions",
        multiple=True,
        metavar="TEXT",
        help='A figure to give, such as "VaR 99.5%", "layer 50 xs 50", "survival 5", "rmst 5", "B10" or '
        '"failures 1000". Repeatable. [default: those usual in the field]',
    ),
    click.option(
        "--by", metavar="COVARIATE", help="Whose groups to compare. [default: the first with levels]"
    ),
    click.option(
        "--profile",
        multiple=True,
        metavar="COVARIATE=VALUE",
        help="Answer for these covariates instead of the rows, as in age=60. Repeatable. The rest are at "
        "their mean.",
    ),
    click.option("--contrasts", is_flag=True, default=None, help="Compare the groups in every figure."),
    click.option(
        "--population",
        type=click.Choice(list(POPULATIONS)),
        help="Whom the figures are about: all that could be in the file (the default), those above the "
        "threshold, or also those that truncation hid.",
    ),
    click.option("--field", type=click.Choice(list(FIELDS)), help="Whose words to use. [default: guessed]"),
    click.option(
        "--confidence",
        "level",
        type=click.FloatRange(0, 0.999, min_open=True),
        default=0.95,
        show_default=True,
        metavar="P",
        help="The level of the intervals.",
    ),
    click.option("--no-intervals", is_flag=True, help="Leave out the intervals, which is quicker."),
    click.option(
        "--survival-table",
        "table_path",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write survival at the end of each period, with its band, to this CSV file.",
    ),
    click.option("--period", type=float, metavar="TIME", help="The length of that table's periods."),
    click.option("--periods", type=int, metavar="N", help=f"How many it has. [default: {USUAL_PERIODS}]"),
)


def question_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags. `take_questions` takes their values out of the command's options again."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_questions(texts: Sequence[str], data: Lifetimes, field: str | None = None) -> list[Question]:
    """The questions, after saying how each was understood."""
    questions = [Question.parse(text, data=data) for text in texts]
    for text, question in zip(texts, questions, strict=True):
        words = meaning(question, field_of(data, field), data.unit)
        click.echo(printable(f"Understood '{text}' as {words}."), err=True)
    return questions


def take_questions(options: dict[str, Any], data: Lifetimes) -> dict[str, Any]:
    """The keywords of `siph.answer` that the user gave."""
    asked = {name: options.pop(name) for name in ("by", "population", "field", "level", "contrasts")}
    asked["profile"] = _profile(options.pop("profile"), data)
    asked["questions"] = read_questions(options.pop("questions"), data, asked["field"]) or None
    asked = {name: value for name, value in asked.items() if value is not None}
    return asked | ({"level": None} if options.pop("no_intervals") else {})


def _profile(texts: Sequence[str], data: Lifetimes) -> dict[str, float | str] | None:
    """The covariates that are named, and the others at their mean."""
    known, means, levels = factors(data), average_profile(data), {factor.name for factor in data.factors}
    profile: dict[str, float | str] = dict(means)
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name not in known:
            names = ", ".join(known) or "none"
            raise ModelError(
                f"--profile takes COVARIATE=VALUE, not {printable(text)!r:.60}. The data have: {names:.300}."
            )
        profile = {key: own for key, own in profile.items() if key not in known[name]}
        try:
            profile[name] = value if name in levels else float(value)
        except ValueError:
            raise ModelError(f"--profile needs a number for {name}, not {printable(value)!r:.40}.") from None
    return profile if texts else None


def answers_for(data: Lifetimes, fit: Fit, asked: dict[str, Any], bar: ProgressBar) -> list[Answers]:
    """The answers for each lifetime. Whatever stops their intervals leaves the figures themselves."""

    def report() -> bool:
        if bar.is_due():
            bar.show(1, "Working out the intervals")
        return bar.stop_requested

    lifetimes = range(data.dimension)
    try:
        return [answer(data, fit, **asked, lifetime=index, callback=report) for index in lifetimes]
    except FitError as error:
        click.echo(f"Warning: {printable(str(error))}", err=True)
        asked = {**asked, "level": None}
        return [answer(data, fit, **asked, lifetime=index) for index in lifetimes]


class TableRequest(NamedTuple):
    """Where to write survival by period, and for which periods."""

    path: Path
    period: float | None
    periods: int


def take_table(options: dict[str, Any]) -> TableRequest | None:
    """The table that the user asked for, if any."""
    path, period, periods = (options.pop(name) for name in ("table_path", "period", "periods"))
    if path is None:
        if (period, periods) != (None, None):
            raise ModelError("--period and --periods describe a table. Name its file with --survival-table.")
        return None
    if not path.parent.is_dir():
        raise ModelError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if path.is_file() and not _is_table(path):
        raise ModelError(f"{path} is not a survival table, so it is not overwritten. Choose another name.")
    request = TableRequest(path, period, USUAL_PERIODS if periods is None else periods)
    check_periods(request.period, request.periods)
    return request


def _is_table(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return b"group,period,time,survival" in file.read(40)
    return False


def write_table(request: TableRequest, data: Lifetimes, fit: Fit, asked: dict[str, Any]) -> None:
    """For the groups and the population of the answers, and each lifetime."""
    import pandas as pd  # slow to import

    options = {name: value for name, value in asked.items() if name != "questions"}
    tables = [
        survival_table(data, fit, request.period, request.periods, lifetime=index, **options).assign(
            lifetime=name
        )
        for index, name in enumerate(data.names)
    ]
    try:
        request.path.write_bytes(csv_bytes(pd.concat(tables)))
    except OSError as error:
        raise ModelError(
            f"The table cannot be written to {request.path}: {error.strerror}. Choose another file."
        ) from None
