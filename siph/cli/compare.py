"""`siph compare`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from siph.answers import MAX_QUESTIONS, Answers, Question, answer
from siph.cli.asking import read_questions
from siph.cli.data import data_options, reading_lines
from siph.cli.output import strict_json
from siph.cli.progress import progress_bar
from siph.cli.report import each
from siph.comparison import Comparison, compare
from siph.comparison.grid import USUAL_INTENSITIES, USUAL_PHASES, USUAL_SCALINGS
from siph.comparison.rows import USUAL_LEVEL
from siph.data.lifetimes import Lifetimes
from siph.fits.single import FitResult
from siph.fitting.spec import spec_of
from siph.laws import Law
from siph.models.saving import load
from siph.report.parts import Part, Summary
from siph.report.ranking import answers_by_model, ranking_table
from siph.saved import Json


def _axis(
    flag: str, name: str, meaning: str, usual: tuple[object, ...]
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    hint = f"{meaning} Repeat it, or separate values by commas.  [default: {','.join(map(str, usual))}]"
    return click.option(flag, name, multiple=True, metavar="N" if name == "phases" else "NAME", help=hint)


@click.command("compare")
@data_options
@_axis("--intensity", "intensities", "An intensity of the grid, or all.", USUAL_INTENSITIES)
@_axis("--scaling", "scalings", "A scaling of the grid, or all.", USUAL_SCALINGS)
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
    help='Another figure to compare, in your own amounts, such as "layer 50 xs 50" or "B10". Repeatable.',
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
    asked = read_questions(questions, data)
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


def _as_object(comparison: Comparison, level: float, asked: list[Question]) -> Json:
    """For joint data, the verdict and each figure of one lifetime are lists with an entry for each."""
    lifetimes = range(comparison.data.dimension)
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


def _model_keys(result: FitResult) -> Json:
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
    parts: list[Part] = []
    for lifetime, name in enumerate(data.names):
        verdict, ranking = comparison.verdict(level, lifetime), comparison.table(level, lifetime)
        if data.dimension > 1:
            parts.append(("Lifetime", name))
        parts += [ranking_table(ranking.assign(answer=ranking["quantile"]), f"{100 * level:.10g}%")]
        parts += [("Verdict", verdict)]
        if asked:
            found = [_answers(comparison, result, asked, lifetime) for result in comparison.results]
            parts.append(answers_by_model(ranking, found))
    parts += [("Failed", f"{name}: {reason}") for name, reason in comparison.failures.items()]
    return "\n".join([*reading_lines(data), "", Summary(parts)])
