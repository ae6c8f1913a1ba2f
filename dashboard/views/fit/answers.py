"""The answers: the usual figures and the user's own, each with its interval and the data's own value."""

import json

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import siph
from siph import report
from siph.answers import FIELDS, Question, population_names, title, units_in_a_year
from ...components import asking, derived
from ...components.charts import heading, switch
from ...components.findings import findings_of
from ...components.progress import wait_for
from ...components.question_box import Box, question_box, understood
from ...components.tables import show_table
from ...components.widgets import bound
from ...session import jobs
from ...session.state import SavedFit
from ...text import markdown_text
from . import covariates
from .card import show_card
from .periods import periods_download
from .subject import Subject

JOB = "answers"
PATIENCE_SECONDS = 0.6
EXAMPLES = {
    "losses": "layer 50 xs 50",
    "survival": "restricted mean 5",
    "reliability": "predicted failures 1000",
}
ANNUAL_EXAMPLE = "annual layer 5m xs 5m"
GAIN_EXAMPLE = "life gained over 5 years"
ASK_HELP = (
    "For another figure, type it in the box beside the main one, in the amounts of your file: VaR 99.5%, "
    "B10, survival at 5 years, layer 5m to 10m, annual VaR 99.5%. Or press **Pick**, and fill in its fields."
)
EFFECTS_HELP = (
    "A time ratio, or a factor on a loss, multiplies the value: above 1, it is larger. A hazard ratio "
    "multiplies the rate of events: above 1, they come sooner."
)


def seek(subject: Subject) -> jobs.Job | None:
    """Have the answers and the bands worked out. Returns the job, unless they are there."""
    fit, margin, view = subject
    wanted, bands = subject.request, findings_of(fit).survival_bands

    def has_bands() -> bool:
        known, reach = bands.get((margin, view)), covariates.reach(fit, subject.marks)
        return known is not None and all(band.at[0] <= x <= band.at[-1] for band in known for x in reach)

    if subject.is_answered and has_bands():
        return None

    def work(job: jobs.Job) -> None:
        asking.answers(fit, wanted, job.should_stop)
        if not has_bands():
            reach = covariates.reach(fit, subject.marks)
            bands[margin, view] = covariates.survival_bands(fit, margin, view, job.should_stop, reach)

    about, job = (fit.id, view, json.dumps(wanted)), jobs.get(JOB)
    if job is None or job.about != about or (job.snapshot.done and not job.snapshot.error):
        job = jobs.start(JOB, work, about)
        # Whoever has pressed Stop gets the headline at once.
        if not (fit.result.can_continue or report.STOPPED_EARLY in fit.result.doubts):
            job.wait(PATIENCE_SECONDS)
    return None if job.snapshot.done and not job.snapshot.error else job


def main_figure(subject: Subject, job: jobs.Job | None) -> None:
    """The answer to the question that was asked last, or else to the field's first."""
    fit, margin, _ = subject
    data = derived.lifetime(fit.dataset, margin)
    if found := subject.main_answers:
        show_card(report.answer_card(found, data))
    if own := asking.own_questions(fit, margin):
        st.caption(understood(own[0], data, asking.field(fit, margin)))
    if job and job.snapshot.error:
        st.warning(markdown_text(job.snapshot.error), icon=":material/warning:")
    elif job:
        wait_for(job, "Working out the bands" if subject.is_answered else "Working out the answers")


def ask(subject: Subject, messages: DeltaGenerator) -> None:
    """The box to ask in, and the list to pick from."""
    fit, margin, _ = subject
    data, field = derived.lifetime(fit.dataset, margin), asking.field(fit, margin)
    waiting = question_box(_box(subject), data, field, messages)
    if waiting and len(asking.own_questions(fit, margin)) >= asking.MOST_OWN:
        room = f"There is room for {asking.MOST_OWN} questions. Remove one first."
        messages.warning(room, icon=":material/help:")


def answers_panel(subject: Subject) -> None:
    """The table of answers with its settings, and the covariates' effects."""
    fit, margin, view = subject
    found = subject.answers
    with st.container(key="answers", gap="xsmall"):
        whom = f" for {markdown_text(found.population)}" if found else ""
        if view.profile:
            whom += " with the chosen profile"
        with heading(f"Answers{whom}", ASK_HELP):
            contrast = _controls(subject)
        _own_questions(fit, margin)
        if found:
            show_table(asking.answer_table(fit, found, contrast), f"answer_rows_{margin}")
            if found.effects:
                show_table(report.effect_table(found), f"effect_rows_{margin}", EFFECTS_HELP)


def _controls(subject: Subject) -> str | None:
    """Returns how groups are to be compared."""
    fit, margin, view = subject
    field, contrast = asking.field(fit, margin), None
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if view.factor:
            contrast = switch(
                "Compare groups by", ["difference", "ratio"], "difference", "contrast", str.title
            )
        periods_download(fit, subject.request)
        with st.popover("More", icon=":material/tune:", key=f"ask_more_{margin}"):
            _setting(fit, margin, "Wording", "field", field, {name: name.title() for name in FIELDS})
            data, start = derived.lifetime(fit.dataset, margin), derived.estimate(fit.dataset, margin).start
            if len(whom := population_names(data, field, start)) > 1:
                _setting(fit, margin, "Answer for", "population", asking.population(fit, margin), whom)
    return contrast


def _setting(fit: SavedFit, margin: int, label: str, name: str, now: str, options: dict[str, str]) -> None:
    now = now if now in options else next(iter(options))

    def change(new: str) -> None:
        asking.change(fit, margin, **{name: new})

    st.radio(
        label,
        list(options),
        format_func=options.__getitem__,
        horizontal=name == "field",
        **bound(f"ask_{name}_{margin}", now, change, options[now], index=list(options).index(now)),
    )


def _own_questions(fit: SavedFit, margin: int) -> None:
    own, key = asking.own_questions(fit, margin), f"ask_remove_{margin}"
    labels = {str(one): f"{title(one, asking.field(fit, margin))} :material/close:" for one in own}

    def remove() -> None:
        asking.change(fit, margin, questions=[text for text in labels if text != st.session_state[key]])
        st.session_state[key] = None

    if own:
        hidden: dict = {"label_visibility": "collapsed", "on_change": remove, "key": key}
        st.pills("Remove a question", list(labels), format_func=lambda text: labels.get(text, text), **hidden)


def _example(subject: Subject) -> str:
    field, data = asking.field(subject.fit, subject.margin), subject.fit.dataset.lifetimes
    if data.calendar is not None:
        return ANNUAL_EXAMPLE
    has_gain = field == "survival" and subject.view.factor and units_in_a_year(data.unit)
    return GAIN_EXAMPLE if has_gain else EXAMPLES[field]


def _box(subject: Subject) -> Box:
    """A question that is taken leaves the box, and any other text stays in it."""
    fit, margin, _ = subject
    key = f"ask_{margin}"

    def enter(text: str) -> None:
        st.session_state[key] = "" if _add(fit, margin, text) else text

    look = {
        "label": "Ask for a figure",
        "key": key,
        "placeholder": f"Ask: {_example(subject)}",
        "on_change": lambda: enter(st.session_state[key]),
        "icon": ":material/add:",
    }
    return Box(key, st.session_state.get(key, ""), enter, look, "Add")


def _add(fit: SavedFit, margin: int, text: str) -> bool:
    try:
        added = Question.parse(text, data=derived.lifetime(fit.dataset, margin))
    except siph.ModelError:
        return False
    questions = dict.fromkeys([added, *asking.own_questions(fit, margin)])
    if has_room := len(questions) <= asking.MOST_OWN:
        asking.change(fit, margin, questions=list(map(str, questions)))
    return has_room
