"""`siph fit`."""

from __future__ import annotations

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from siph.automatic import AutoFit, fit_auto
from siph.cli.asking import answers_for, question_options, take_questions, take_table, write_table
from siph.cli.data import data_options
from siph.cli.output import strict_json
from siph.cli.progress import ProgressBar, progress_bar
from siph.cli.report import as_object, as_text
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import factors
from siph.errors import ConvergenceWarning, ModelError
from siph.fits import Fit
from siph.fits.driver import fit
from siph.fitting.progress import Progress
from siph.intensities import FITTED_INTENSITIES
from siph.laws import LAWS
from siph.models.phase_type import STRUCTURES
from siph.report.parts import printable
from siph.scalings import JOINT_SCALINGS

_NARROWING = {
    "intensity": "intensities",
    "scaling": "scalings",
    "phases": "phases",
    "law": "laws",
    "seed": "seed",
    "separate": "separate",
}
_FOR_JOINT = "For joint data, one for all or one for each lifetime."


@click.command("fit")
@data_options
@click.option(
    "--auto",
    is_flag=True,
    help="Fit many models and combine them, for an answer about the tail that no single choice decides. "
    "--intensity, --scaling, --phases and --law then narrow the search.",
)
@click.option(
    "--intensity",
    multiple=True,
    metavar="NAME",
    help=f"One of {', '.join(FITTED_INTENSITIES)} [default: weibull]. {_FOR_JOINT}",
)
@click.option(
    "--scaling",
    metavar="NAME",
    help=f"One of {', '.join(JOINT_SCALINGS)} [default: gamma].",
)
@click.option(
    "--phases", multiple=True, type=int, metavar="N", help=f"The number of phases [default: 3]. {_FOR_JOINT}"
)
@click.option(
    "--structure",
    metavar="NAME",
    help=f"One of {', '.join(STRUCTURES)} [default: general_coxian]. Or a mask of the allowed jumps, "
    "such as 110/011/001, whose diagonal says which phases may exit.",
)
@click.option("--law", metavar="NAME", help=f"A classical law to fit instead: one of {', '.join(LAWS)}.")
@click.option(
    "--fix",
    "fixed",
    multiple=True,
    metavar="NAME=VALUE",
    callback=lambda _, __, texts: dict(map(_held, texts)) or None,
    help="Hold a parameter or coefficient, as in alpha=1 or pi=1,0,0. Repeatable. NAME=free frees one.",
)
@click.option(
    "--separate",
    metavar="COVARIATE",
    help="Give each level of this covariate its own parameters. --auto weighs that by itself.",
)
@click.option("--one-shape", is_flag=True, help="With --auto, make all groups share one shape.")
@click.option("--atoms", type=int, metavar="N", help="The number of atoms of the discrete scaling.")
@click.option("--method", metavar="NAME", help="accelerated (the default), or em for the paper's algorithm.")
@click.option("--starts", type=int, metavar="N", help="The number of random starts.")
@click.option("--max-iter", type=int, metavar="N", help="The most iterations for one start.")
@click.option("--seed", type=int, metavar="N", help="The same input and seed give the same output.")
@question_options
@click.option(
    "--save", type=click.Path(dir_okay=False, path_type=Path), help="Write the model to this JSON file."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead of a summary.")
def fit_command(
    data: Lifetimes, auto: bool, one_shape: bool, save: Path | None, as_json: bool, **options: Any
) -> None:
    """Fit a model to the lifetimes or losses in FILE, or - for standard input, and answer questions on it.

    Ctrl-C stops the fit and prints the best model so far.
    """
    if save is not None:
        _check_destination(save)
    if one_shape and options["separate"]:
        raise ModelError("--separate and --one-shape contradict each other. Leave one out.")
    if one_shape and auto:
        options["separate"] = False
    asked, table = take_questions(options, data), take_table(options)
    if asked.get("by") not in (None, *factors(data)):
        known = ", ".join(factors(data)) or "none"
        raise ModelError(f"--by takes a covariate. The data have: {known:.300}. Add it with --covariate.")
    with progress_bar() as bar:
        result = (_fit_auto if auto else _fit_one)(data, _keywords(options), bar)
        answers = answers_for(data, result, asked, bar)

    # The result comes first, so that a full disk does not cost it.
    click.echo(strict_json(as_object(result, answers)) if as_json else as_text(result, answers))
    if as_json:
        for note in result.notes:
            click.echo(f"Note: {printable(note)}", err=True)
    if result.record and result.can_continue:
        click.echo(f"Warning: {result.record.reason}", err=True)
    if result.doubts:
        remedy = "" if auto else " Try --auto, which weighs many models, and a shape for each group."
        click.echo(f"Warning: do not rely on this fit: {', '.join(result.doubts)}.{remedy}", err=True)
    if save is not None:
        try:
            result.whole_model.save(save)
        except OSError as cause:
            raise click.ClickException(f"Cannot write {save}: {cause.strerror}.") from None
    if table is not None:
        write_table(table, data, result, asked)


def _fit_one(data: Lifetimes, keywords: dict[str, Any], bar: ProgressBar) -> Fit:
    def report(progress: Progress) -> bool:
        if bar.is_due():
            bar.show(progress.fraction, f"log-likelihood {progress.best_loglik:,.3f}. {progress.stage}")
        return bar.stop_requested

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # the command prints its own
        return fit(data, callback=report, **keywords)


def _fit_auto(data: Lifetimes, keywords: dict[str, Any], bar: ProgressBar) -> Fit:
    def report(so_far: AutoFit) -> bool:
        if bar.is_due():
            bar.show(so_far.finished / so_far.total, f"{so_far.finished} fits")
        return bar.stop_requested

    if others := [name for name in keywords if name not in _NARROWING]:
        flag = "fix" if others[0] == "fixed" else others[0].replace("_", "-")
        raise ModelError(f"--{flag} is for a single model. Leave out either it or --auto.")
    return fit_auto(data, callback=report, **{_NARROWING[name]: value for name, value in keywords.items()})


def _held(text: str) -> tuple[str, float | list[float] | None]:
    name, _, value = text.rpartition("=")  # the name of a level's coefficient has one too
    with suppress(ValueError):
        if name.strip() == "pi":
            return "pi", [float(one) for one in value.split(",")]
        if name:
            return name.strip(), None if value.strip().lower() == "free" else float(value)
    raise click.BadParameter(f"{printable(text)!r:.60} is not NAME=NUMBER. Write it as in alpha=1.")


def _keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Only what the user gave, so that the defaults are those of `siph.fit`."""
    keywords = {}
    for name, value in options.items():
        if isinstance(value, tuple):
            value = value[0] if len(value) == 1 else list(value) or None
        if value is not None:
            keywords[name] = value
    return keywords


def _check_destination(path: Path) -> None:
    if not path.parent.is_dir():
        raise click.ClickException(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if path.exists() and path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xls"):
        raise click.ClickException(
            f"{path} looks like a data file, so it is not overwritten. Save to a .json file."
        )
