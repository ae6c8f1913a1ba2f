"""Find the best model: choose a grid, fit it in the background, and watch the rows arrive."""

import contextlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

import streamlit as st

import siph
from siph.answers import Question
from siph.comparison import (
    USUAL_INTENSITIES,
    USUAL_PHASES,
    USUAL_SCALINGS,
    baseline_specs,
    each_once,
    grid_specs,
)
from siph.fitting import DEFAULT_STRUCTURE, AnySpec
from siph.intensities import FITTED_INTENSITIES
from siph.io import counted
from siph.laws import LAWS
from siph.scalings import JOINT_SCALINGS, SCALINGS
from ...components import inputs
from ...components.charts import chart
from ...components.comparison import panels
from ...components.comparison.standings import Standings, figure, quantile_at, row
from ...components.inputs import Option
from ...components.progress import watch
from ...palette import PALETTE
from ...session import jobs, state
from ...session.dataset import Dataset
from ...session.settings import settings
from ...text import markdown_text
from . import ranking

JOB = "grid"
FRAME_SECONDS = 0.8
PHASES = (1, 2, 3, 4, 5, 6, 8, 10)
# Two fits of one model that are this close in log-likelihood have found the same maximum.
SAME_MAXIMUM = 0.01
FINISHED = ("converged", "limit")


class Choice(TypedDict):
    intensities: list[str]
    scalings: list[str]
    phases: list[int]
    baselines: bool


@dataclass(frozen=True)
class Grid:
    """`choice` holds keywords of `siph.compare`, and `specs` the models they stand for."""

    dataset: Dataset
    choice: Choice
    specs: tuple[AnySpec, ...]


SearchJob = jobs.Job[Grid, siph.Comparison, siph.Comparison]


def grid_picker(dataset: Dataset) -> Grid:
    dimension = dataset.lifetimes.dimension
    scalings = JOINT_SCALINGS if dimension == 2 else SCALINGS
    with st.sidebar.container(gap="xsmall"):
        st.markdown("**Models to try**", help="Find the best model fits every combination of these.")
        clocks = {name: family.label for name, family in FITTED_INTENSITIES.items()}
        intensities = _pills("Intensities", clocks, USUAL_INTENSITIES)
        labels = {name: family.label for name, family in scalings.items()}
        mixings = _pills("Scalings", labels, USUAL_SCALINGS)
        phases = _pills("Phases", {count: str(count) for count in PHASES}, USUAL_PHASES)
        hint = ", ".join(law.label for law in LAWS.values())
        baselines = dimension == 1 and inputs.toggle("grid_baselines", "Classical laws", True, hint)
        for name in list(intensities):
            if (needed := FITTED_INTENSITIES[name].tied_to) and needed not in mixings:
                st.caption(
                    f"{clocks[name]} is tried only with {labels[needed]} scaling, which is not chosen."
                )
                intensities.remove(name)
    specs = baseline_specs(dimension, baselines, DEFAULT_STRUCTURE)
    specs += grid_specs(dimension, intensities, mixings, phases, DEFAULT_STRUCTURE)
    choice = Choice(intensities=intensities, scalings=mixings, phases=phases, baselines=baselines)
    return Grid(dataset, choice, tuple(each_once(specs, dataset.lifetimes)))


def _pills(title: str, labels: Mapping[Option, str], usual: Sequence[Option]) -> list[Option]:
    name = f"grid_{title.lower()}"
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.caption(title, width="content")
            if title != "Phases":
                every = len(inputs.some_of(name, list(labels), usual)) == len(labels)
                st.button(
                    ":small[The usual]" if every else ":small[All]",
                    key=f"{name}_all",
                    type="tertiary",
                    on_click=settings().set,
                    args=(name, list(usual if every else labels)),
                )
        return inputs.several(
            st.pills, name, title, labels, usual, selection_mode="multi", label_visibility="collapsed"
        )


def is_listed(fits: state.Fits, dataset: Dataset, result: siph.FitResult) -> bool:
    """Whether the table has this model already, under any of its names, and fitted as well."""
    data = dataset.lifetimes
    return any(
        fit.dataset.lifetimes.covariate_names == data.covariate_names
        and fit.record.spec.same_as(data) == result.spec.same_as(data)
        and (fit.record.flaws, fit.record.status in FINISHED) == (result.flaws, result.status in FINISHED)
        and fit.result.loglik > result.loglik - SAME_MAXIMUM
        for fit in fits.single(dataset)
    )


def running() -> SearchJob | None:
    job = jobs.get(JOB)
    return job if job is not None and not job.snapshot.done else None


def search_button(grid: Grid, margin: int, level: float, blocked: bool) -> None:
    count = len(grid.specs)
    hint = f"Fits the {counted(count, 'model')} chosen in the sidebar, on all cores."
    st.button(
        f"Find the best model of {count}" if count > 1 else "Find the best model",
        key="grid_start",
        type="primary",
        icon=":material/play_arrow:",
        disabled=blocked or not count or running() is not None,
        help="Settle the question about the data first." if blocked else hint,
        on_click=_start,
        args=(grid, margin, level),
    )


def _start(grid: Grid, margin: int, level: float) -> None:
    fits, dataset = state.fits(), grid.dataset
    earlier = [fit.result for fit in fits.single(dataset) if fit.dataset.key == dataset.key]
    seen = {id(result): result for result in earlier}
    own: dict[AnySpec, state.SavedFit] = {}
    chosen, unfinished = settings(), _unfinished_name(dataset)

    def work(job: SearchJob) -> siph.Comparison:
        def report(so_far: siph.Comparison) -> bool:
            for result in so_far.results:
                if id(result) not in seen:
                    seen[id(result)] = result
                    keep(result)
            chosen.set(unfinished, [so_far.finished, so_far.total])
            return job.report(so_far)

        comparison = siph.compare(dataset.lifetimes, earlier, callback=report, **grid.choice)
        if not comparison.stopped:
            chosen.clear(unfinished)
        if own:
            settle(Standings.of(dataset, fits.single(dataset), margin, level))
        return comparison

    def settle(standings: Standings) -> None:
        """The new fits have not been drawn yet, so the most telling can still have the clearest colours."""
        telling = standings.most_telling()[: len(PALETTE)]
        new = [fit for fit in telling if fit in own.values()]
        taken = {fit.colour for fit in telling if fit not in new}
        for fit, colour in zip(new, [one for one in PALETTE if one not in taken], strict=False):
            fits.recolour(fit.id, colour)
        fits.select(standings.fits[0].id)

    def keep(result: siph.FitResult) -> None:
        """A restart takes the place of this search's first try."""
        if first := own.pop(result.spec, None):
            fits.remove(first.id)
        if is_listed(fits, dataset, result):
            return
        own[result.spec] = fit = fits.add(dataset, result)
        # Worked out here, so that the page does not wait for it. The page reports any error.
        with contextlib.suppress(Exception):
            row(fit, margin, level)
            figure(fit, margin, quantile_at(level))

    if running() is None:
        chosen.set(unfinished, [0, len(grid.specs)])
        jobs.start(JOB, work, grid)


def _unfinished_name(dataset: Dataset) -> str:
    """How far an unfinished search got is kept with the work, so that it cannot pass for a finished one."""
    return f"search_unfinished_{dataset.key}"


def live_view(job: SearchJob, dataset: Dataset, margin: int, level: float, asked: Question | None) -> None:
    """Progress, Stop, and the table so far. When the job ends, the whole page is drawn again."""

    def status(so_far: siph.Comparison | None) -> tuple[float, str]:
        finished, total = (so_far.finished, so_far.total) if so_far else (0, len(job.about.specs))
        stage = " · restarting from the models they contain" if total > len(job.about.specs) else ""
        return (
            finished / total,
            f"**{finished} of {total}** fits · {markdown_text(job.about.dataset.name)}{stage}",
        )

    def table() -> None:
        if searches(job, dataset) and (fits := state.fits().single(dataset)):
            standings = Standings.of(dataset, fits, margin, level, asked)
            ranking.plain_table(standings)
            heat_map(standings)

    watch(job, "grid", FRAME_SECONDS, status, table)


def searches(job: SearchJob, dataset: Dataset) -> bool:
    return dataset.accepts_fits_of(job.about.dataset)


def heat_map(standings: Standings) -> None:
    job, failed = jobs.get(JOB), []
    if job is not None and job.snapshot.progress and searches(job, standings.dataset):
        failed = [spec for spec in job.about.specs if spec.label in job.snapshot.progress.failures]
    if (picture := panels.heat_map(standings, failed)) is not None:
        hint = "From the darkest: within 2 of the best AIC, within 5, within 10, and out of the running."
        chart(picture, "heat_map", panels.HEAT_MAP, hint)


def _are_counts(counts: list[int]) -> bool:
    return list(map(type, counts)) == [int, int]


def aftermath(dataset: Dataset) -> None:
    """How the last search of these data ended, if not well."""
    finished, total = settings().get(_unfinished_name(dataset), [0, 0], _are_counts)
    if total:
        st.warning(
            f"The search is not finished. Stopped after {finished} of {total} fits, so a better model may be "
            "missing. Searching again goes on from there.",
            icon=":material/warning:",
        )
    job = jobs.get(JOB)
    if job is None or not job.snapshot.done or not searches(job, dataset):
        return
    if (comparison := job.snapshot.result) is None:
        st.error(markdown_text(job.snapshot.error), icon=":material/error:")
        return
    by_reason = defaultdict(list)
    for name, reason in comparison.failures.items():
        by_reason[reason].append(name)
    if count := len(comparison.failures):
        title = f"{counted(count, 'model')} could not be fitted"
        with st.expander(title, icon=":material/warning:", expanded=not comparison.results):
            for reason, names in by_reason.items():
                st.markdown(f"**{markdown_text('; '.join(names))}**  \n{markdown_text(reason)}")
