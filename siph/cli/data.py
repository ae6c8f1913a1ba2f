"""The file argument and the reading options, for every command that takes data."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from siph.cli.quoting import quoted
from siph.data.lifetimes import Lifetimes
from siph.io import FIXED_CHOICES, AmbiguityError, Answer, Choices, choices_from, listing, read_source
from siph.report.parts import labelled, printable

_FLAGS = {"event_values": "--event-value", "covariates": "--covariate", "baselines": "--baseline"}
_NEGATIONS = {"unquoted": "--row-names", "one_list": "--table"}
_Decorator = Callable[[Callable[..., None]], Callable[..., None]]
_NO_STATUS = ("", "-", "none")


def _flag(option: str) -> str:
    return _FLAGS.get(option, "--" + option.replace("_", "-"))


def _option(
    option: str,
    metavar: str | None,
    meaning: str,
    multiple: bool = False,
    is_flag: bool = False,
    hidden: bool = False,
    type: click.ParamType | None = None,
) -> _Decorator:
    if option in FIXED_CHOICES:
        type = click.Choice(FIXED_CHOICES[option], case_sensitive=False)
    return click.option(
        _flag(option),
        option,
        metavar=metavar,
        help=meaning,
        type=type,
        multiple=multiple,
        is_flag=is_flag,
        hidden=hidden,
    )


_OPTIONS = (
    click.argument("file"),
    _option(
        "time",
        "COL",
        "The lifetime or loss. Repeat for joint data. Without it, roles are guessed.",
        multiple=True,
    ),
    _option("layout", None, "The kind of table. Without it, the values decide."),
    _option(
        "event",
        "COL",
        "The status, or COL=VALUE for its event. One for each --time, or none.",
        multiple=True,
    ),
    _option(
        "censoring", None, "Whether the status marks values above or below those given, or there is none."
    ),
    _option("event_values", "VALUE", "A value of the status that means an event. Repeatable.", multiple=True),
    _option("limit", "COL", "The policy limit, or a number. A value that reaches it is right-censored."),
    _option("upper", "COL", "The upper bound of interval-censored values."),
    _option("entry", "COL", "The entry time or reporting threshold (left truncation), or a number."),
    _option("deductible", "COL", "The deductible that payments are net of, or a number."),
    _option("cutoff", "COL", "A row is in the data only if its value is at most this, or this number."),
    _option("cluster", "COL", "The label of the rows that share a scaling (shared frailty)."),
    _option("date", "COL", "The date or the year of each loss, for annual figures."),
    _option("years", "N", "The years that the losses cover: a number, or a span such as 2012-2023."),
    _option("trend", "RATE", "Yearly inflation, such as 4%. Thresholds and limits move with the amounts."),
    _option("trend_to", "YEAR", "The year that --trend brings the amounts to. By default the last."),
    _option("cause", "COL", "How each event came about. Each cause gets its own distribution."),
    click.option("--pool-causes", is_flag=True, default=None, help="Count all causes as one kind of event."),
    _option("mortality", "FILE", "A mortality table, or us. The model is then of the excess over it."),
    _option("age", "COL", "For the mortality table, the age in years at time 0, or a number."),
    _option("sex", "COL", "For the mortality table, the sex; or male, female or either."),
    _option("calendar_year", "COL", "For the mortality table, the year of time 0, or a number."),
    _option("male_value", "VALUE", "The code for male, if it is unclear."),
    _option("mortality_rates", None, "What the mortality table holds, if it is unclear."),
    _option("outside_table", None, "What to do with an age or a sex that the mortality table lacks."),
    _option("unit", None, "The unit of time, if the file does not give it."),
    _option("where", "COL=VALUE", "Keep only these rows. Repeatable.", multiple=True),
    _option(
        "ignore", "COL", "A column that is to have no role and raise no question. Repeatable.", multiple=True
    ),
    _option("weights", "COL", "How many observations each row stands for."),
    _option("censored_weights", "COL", "In a life table, the number censored in each row."),
    _option("at_risk", "COL", "In a table of counts, the number at risk, inspected or shipped."),
    _option("returns", "COL", "In a warranty chart, a period's returns. Repeat in order.", multiple=True),
    _option("subject", "COL", "Where a unit has several rows, the column that says whose each is."),
    _option("covariates", "COL", "A covariate, of numbers or text. Repeatable.", multiple=True),
    _option(
        "categorical", "COL", "A covariate whose numbers are codes for levels. Repeatable.", multiple=True
    ),
    _option("baselines", "COL=LEVEL", "The baseline of a text covariate. Repeatable.", multiple=True),
    _option("excess_over", "U", "Keep the rows above U, and subtract it.", type=click.FLOAT),
    _option("start", "COL", "Start dates, when --time holds end dates."),
    _option("last_seen", "COL", "The date or time at which a row without a lifetime is censored."),
    _option("open_until", "DATE", "Censor rows without an end date at DATE."),
    _option("pair", "COL", "The identifier that links the rows of a long table, for a joint fit."),
    _option("member", "COL", "The column that tells the rows of a pair apart."),
    _option("zeros", None, "Left-censor values of exactly 0 (the default), or leave them out."),
    _option("drop_bad_rows", None, "Leave out rows with negative or unreadable values.", is_flag=True),
    _option("decimal", None, "The decimal mark, where 1,234 could be read both ways."),
    _option("date_order", None, "The order of day, month and year."),
    _option("sheet", "NAME", "The sheet of a workbook."),
    _option("encoding", "NAME", "The encoding of a text file, such as cp1250."),
    _option("separator", None, "What separates the columns."),
    _option("header_row", "N", "The row with the column names; 0 if there is none.", type=click.IntRange(0)),
    _option("reader_version", "N", "1 reads as the first release did.", type=click.INT, hidden=True),
    click.option("--one-list/--table", default=None, help="Whether all the numbers form one list."),
    click.option("--unquoted/--row-names", default=None, help="Whether extra commas separate thousands."),
)


def data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options. It receives the result as `data`, a `Lifetimes`.

    Any doubt about the reading is repeated under the command's own output.
    """

    @functools.wraps(command)
    def read_first(file: str, **options: Any) -> None:
        choices = {field.name: options.pop(field.name) for field in fields(Choices)}
        choices["event"] = _events(choices["event"], choices["time"])
        if choices["event"] == [None] and choices["censoring"] is None:
            choices["censoring"] = "none"
        choices["baselines"] = [_baseline(text) for text in choices["baselines"]]
        choices["covariates"] = list(dict.fromkeys([*choices["covariates"], *choices["categorical"]]))
        reading = read_source(sys.stdin.buffer if file == "-" else file, choices_from(choices))
        command(data=reading.lifetimes, **options)
        for doubt in reading.doubts:
            click.echo(f"Warning: {with_flags(doubt)}", err=True)

    decorated: Callable[..., None] = read_first
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def reading_lines(data: Lifetimes) -> list[str]:
    """How the file was understood, to be printed above any result."""
    return [labelled("" if index else "Data", note) for index, note in enumerate(data.notes)]


def with_flags(error: AmbiguityError) -> str:
    """The question, and the flags that answer it."""
    answers = [
        _typed(option, value)
        if meaning == value or option == "drop_bad_rows"
        else f"{_typed(option, value)} [{meaning}]"
        for option, value, meaning in error.answers
    ]
    return printable(f"{error.question} Use {listing(answers, 'or')}.")


def _typed(option: str, value: Answer) -> str:
    if isinstance(value, bool):
        return _flag(option) if value else _NEGATIONS[option]
    values = value if isinstance(value, tuple) else (value,)
    return " ".join(f"{_flag(option)} {quoted(str(each))}" for each in values)


def _events(names: tuple[str, ...], times: tuple[str, ...]) -> list[str | None]:
    if times and names and len(names) != len(times):
        raise click.ClickException(
            f"There are {len(times)} --time and {len(names)} --event. Give one --event for each --time, "
            "in the same order, with --event none for a lifetime that is never censored."
        )
    return [None if name.lower() in _NO_STATUS else name for name in names]


def _baseline(text: str) -> tuple[str, str]:
    column, sign, level = text.partition("=")
    if not sign:
        raise click.ClickException(f"--baseline is {text!r}. Write it as COLUMN=LEVEL.")
    return column, level
