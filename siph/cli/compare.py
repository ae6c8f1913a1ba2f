"""`siph compare`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import click

from siph.answers import MAX_QUESTIONS, Answers, Question, answer
from siph.cli.data import data_options, reading_lines
from siph.cli.output import strict_json
from siph.cli.progress import progress_bar
from siph.comparison import Comparison, compare
from siph.comparison.grid import USUAL_INTENSITIES, USUAL_PHASES, USUAL_SCALINGS
from siph.comparison.rows import USUAL_LEVEL
from siph.comparison.verdict import RUNNING
from siph.data.lifetimes import Lifetimes
from siph.fitting.result import FitResult
from siph.fitting.spec import spec_of
from siph.fitting.summary import aligned, labelled, number
from siph.laws import Law
from siph.models.saving import load


def _axis(flag: str, name: str, meaning: str, usual: tuple[Any, ...]) -> Any:
    hint = f"{meaning} Repeat it, or separate values by commas.  [default: {','.join(map(str, usual))}]"
    return click.option(flag, name, multiple=True, metavar="N" if name == "phases" else "NAME", help=hint)


@click.command("compare")
@data_options
@_axis("--intensity", "intensities", "An intensity of the grid, or 'all'.", USUAL_INTENSITIES)
@_axis("--scaling", "scalings", "A scaling of the grid, or 'all'.", USUAL_SCALINGS)
@_axis("--phases", "phases", "A number of phases.", USUAL_PHASES)
@click.option(
    "--classical/--no-classical",
    "classical",
    default=None,
    help="Whether to add the ten classical laws.",
)
@click.option(
    "--model",
    "models",
    multiple=True,
    type=click.Path(path_type=Path),
    help="A saved model to rank as it is. Repeatable. Alone, it replaces the default grid.",
)
@click.option("--structure", metavar="NAME", help="The structure of the phases, as for siph fit.")
@click.option("--seed", type=int, metavar="N", help="The same input and seed give the same output.")
@click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=USUAL_LEVEL,
    show_default=True,
    metavar="P",
    help="The level of the quantile to compare.",
)
@click.option(
    "--ask",
    "questions",
    multiple=True,
    metavar="TEXT",
    help="Another figure to compare, in your own amounts, such as 'layer 50 xs 50' or 'B10'. Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a table.")
def compare_command(
    data: Lifetimes,
    models: tuple[Path, ...],
    level: float,
    questions: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Fit a grid of models to FILE on all cores, and rank them by AIC.

    Ctrl-C stops, and ranks the fits that have ended.
    """
    if len(questions) > MAX_QUESTIONS:
        raise click.BadParameter(f"Ask at most {MAX_QUESTIONS} questions at once.", param_hint="--ask")
    asked = [Question.parse(text, data.unit) for text in questions]
    loaded = [load(path) for path in models]
    with progress_bar() as bar:

        def report(so_far: Comparison) -> bool:
            if bar.is_due():
                best = f", best: {so_far.best.spec.label}" if so_far.results else ""
                bar.show(so_far.finished / so_far.total, f"{so_far.finished} of {so_far.total} fits{best}")
            return bar.stop_requested

        comparison = compare(data, loaded, callback=report, **_keywords(options))

    click.echo(
        strict_json(_as_object(comparison, level, asked)) if as_json else _as_text(comparison, level, asked)
    )
    if comparison.stopped:
        click.echo(f"Warning: stopped after {comparison.finished} of {comparison.total} fits.", err=True)
    if as_json:
        for name, reason in comparison.failures.items():
            click.echo(f"Warning: {name} failed. {reason}", err=True)


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Only what the user gave, so that the defaults are those of `siph.compare`."""
    for axis in ("intensities", "scalings", "phases"):
        words = [word for text in options[axis] for word in text.replace(",", " ").split()]
        options[axis] = [int(word) if word.isdecimal() else word for word in words] or None
    options["baselines"] = options.pop("classical")
    return {name: value for name, value in options.items() if value is not None}


def _answers(comparison: Comparison, result: FitResult, asked: list[Question], lifetime: int) -> Answers:
    return answer(comparison.data, result, asked, by=False, lifetime=lifetime, level=None)


def _as_object(comparison: Comparison, level: float, asked: list[Question]) -> dict[str, Any]:
    """For joint data, the verdict and each figure of one lifetime are lists with an entry for each."""
    lifetimes = range(comparison.data.dimension)

    def each(values: list[Any]) -> Any:
        return values if len(values) > 1 else values[0]

    verdict = each([comparison.verdict(level, lifetime) for lifetime in lifetimes])
    tables = [comparison.table(level, lifetime).to_dict("records") for lifetime in lifetimes]
    fits = [
        rows[0]
        | {
            key: each([row[key] for row in rows])
            for key in ("distance", "tail_class", "tail_index", "quantile")
        }
        | {"name": rows[0]["model"], "notes": list(result.notes)}
        | _model_keys(result)
        for result, *rows in zip(comparison.results, *tables, strict=True)
    ]
    for fit, result in zip(fits, comparison.results if asked else (), strict=False):
        found = [_answers(comparison, result, asked, lifetime) for lifetime in lifetimes]
        fit["answers"] = each([one.to_dict()["rows"] for one in found])
    return {
        "n_obs": comparison.data.n_obs,
        "level": level,
        "verdict": verdict,
        "fits": fits,
        "failures": comparison.failures,
        "stopped": comparison.stopped,
    }


def _model_keys(result: FitResult) -> dict[str, Any]:
    """A law that is a one-phase model is written as one, so that every such fit has the same keys."""
    keys, model = {"law": None, **result.spec.keywords()}, result.model
    if isinstance(model, Law):
        keys = (
            dict.fromkeys(("intensity", "scaling", "phases", "structure"))
            | keys
            | {"parameters": model.values}
        )
        if same := model.as_phase_type():
            keys, model = keys | spec_of(same).keywords(), same
    return keys | {"model": model.to_dict()}


def _as_text(comparison: Comparison, level: float, asked: list[Question]) -> str:
    data = comparison.data
    lines = reading_lines(data)
    for lifetime, name in enumerate(data.names):
        verdict = comparison.verdict(level, lifetime)
        lines += ["", labelled("Lifetime", name)] if data.dimension > 1 else []
        lines += ["", *_table(comparison, level, lifetime), "", labelled("Verdict", verdict)]
        lines += ["", *_answer_table(comparison, asked, lifetime)] if asked else []
    lines += [labelled("Failed", f"{name}: {reason}") for name, reason in comparison.failures.items()]
    return "\n".join(lines)


def _answer_table(comparison: Comparison, asked: list[Question], lifetime: int) -> list[str]:
    """Each model's answers, their range among the models still in the running, and the data's own."""
    found = [_answers(comparison, result, asked, lifetime) for result in comparison.results]
    table, first = comparison.table(lifetime=lifetime), found[0]
    running = (table["delta_aic"] <= RUNNING) & ((table["flaws"] == "") | bool(comparison.best.flaws))
    columns = list(zip(*(one for one, counts in zip(found, running, strict=True) if counts), strict=True))
    ends = [
        [f"{name} within 10 in AIC", *(number(pick(one.value for one in column)) for column in columns)]
        for name, pick in (("Lowest", min), ("Highest", max))
    ]
    return aligned(
        [
            [f"For {first.population}", *map(first.title, first)],
            *(
                [name, *(number(one.value) for one in own)]
                for name, own in zip(table["model"], found, strict=True)
            ),
            *ends,
            [
                first.source,
                *("beyond the data" if one.beyond_data else number(one.observed) for one in first),
            ],
        ]
    )


def _table(comparison: Comparison, level: float, lifetime: int) -> list[str]:
    titles = ["Model", "Log-lik.", "Par.", "AIC", "ΔAIC", "BIC", "ΔBIC", "Distance", "Tail", "Index"]
    cells = [
        [
            row.model,
            f"{row.loglik:,.2f}",
            str(row.n_params),
            *(f"{value:,.1f}" for value in (row.aic, row.delta_aic, row.bic, row.delta_bic)),
            f"{row.distance:.4f}",
            row.tail_class,
            "" if math.isnan(row.tail_index) else f"{row.tail_index:.3g}",
            number(row.quantile),
            row.status,
            row.flaws or ("passed" if row.tail_check else "FAILED"),
        ]
        for row in comparison.table(level, lifetime).itertuples()
    ]
    return aligned([[*titles, f"{100 * level:.10g}%", "Ended", "Check"], *cells])
