"""The answers: the usual figures and the user's own, each with its interval and the data's own value."""

import json

import streamlit as st

import siph
from siph import report
from siph.answers import FIELDS, Answers, Mark, Question, marks_of, population_names, title
from ...components import asking, derived
from ...components.charts import heading, switch
from ...components.findings import findings_of
from ...components.progress import wait_for
from ...components.question_box import Box, question_box, understood
from ...components.tables import phrases_text, show_table
from ...components.widgets import bound
from ...session import jobs
from ...session.state import SavedFit
from ...text import markdown_text
from . import covariates
from .covariates import View
from .periods import periods_download

JOB = "answers"
PATIENCE_SECONDS = 0.6
MOST_EFFECTS = 6
MOST_MARKS = 3
EXAMPLES = {
    "losses": "layer 50 xs 50",
    "survival": "restricted mean 5",
    "reliability": "predicted failures 1000",
}
ANNUAL_EXAMPLE = "annual layer 5m xs 5m"
ASK_HELP = (
    "For another figure, press **Pick** above the plots and fill in its fields, or type it in the box beside "
    "that, in the amounts of your file: VaR 99.5%, B10, survival at 5 years, layer 5m to 10m, "
    "annual VaR 99.5%."
)
EFFECTS_HELP = (
    "A time ratio, or a factor on a loss, multiplies the value: above 1, it is larger. A hazard ratio "
    "multiplies the rate of events: above 1, they come sooner."
)


def seek(fit: SavedFit, margin: int, view: View) -> jobs.Job | None:
    """Have the view's answers and bands worked out. Returns the job, unless they are there."""
    wanted, bands = _request(fit, margin, view), findings_of(fit).survival_bands

    def reach() -> list[float]:
        return [place for mark in marks(fit, margin, view) for place in mark.places]

    def has_bands() -> bool:
        known = bands.get((margin, view))
        return known is not None and all(band.at[0] <= x <= band.at[-1] for band in known for x in reach())

    if asking.kept_answers(fit, wanted) is not None and has_bands():
        return None

    def work(job: jobs.Job) -> None:
        asking.answers(fit, wanted, job.should_stop)
        if not has_bands():
            bands[margin, view] = covariates.survival_bands(fit, margin, view, job.should_stop, reach())

    about, job = (fit.id, view, json.dumps(wanted)), jobs.get(JOB)
    if job is None or job.about != about or (job.snapshot.done and not job.snapshot.error):
        job = jobs.start(JOB, work, about)
        job.wait(PATIENCE_SECONDS)
    return None if job.snapshot.done and not job.snapshot.error else job


def marks(fit: SavedFit, margin: int, view: View) -> tuple[Mark, ...]:
    """Those of the user's latest questions, or else that of the main figure if it is a quantile."""
    if not (found := asking.kept_answers(fit, _request(fit, margin, view), any_questions=True)):
        return ()
    usual = [found[0].question] if found[0].question.kind == "quantile" else []
    questions = asking.own_questions(fit, margin)[:MOST_MARKS] or usual
    return marks_of(found, questions, derived.estimate(fit.dataset, margin).end)


def first_answer(fit: SavedFit, margin: int, view: View, job: jobs.Job | None) -> None:
    """The main figure, the covariates' effects and the box to ask in, which go above the plots."""
    found = asking.kept_answers(fit, _request(fit, margin, view), any_questions=True)
    data, field = derived.lifetime(fit.dataset, margin), asking.field(fit, margin)
    own = asking.own_questions(fit, margin)
    row = st.container(horizontal=True, vertical_alignment="center", key="asking")
    messages = st.empty()
    with row.container(key="first_answer", gap="xxsmall"):
        if own:
            st.caption(understood(own[0], data, field))
        if found and (not own or found[0].question == own[0]):
            st.markdown(phrases_text(report.first_answer(found)))
            if found.effects:
                st.container(key="effects_line").markdown(effects_line(found), help=EFFECTS_HELP)
        elif job and not job.snapshot.done:
            st.markdown(":material/hourglass_top: Working out the answers and their intervals")
    with row.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
        waiting = question_box(_box(fit, margin), data, field, messages)
    if waiting and len(own) >= asking.MOST_OWN:
        room = f"There is room for {asking.MOST_OWN} questions. Remove one first."
        messages.warning(room, icon=":material/help:")


def effects_line(found: Answers) -> str:
    """Markdown, since effects are what a trial is fitted for."""
    lines = []
    for kind, phrases in report.effect_phrases(found).items():
        more = [report.Phrase("more below")] if len(phrases) > MOST_EFFECTS else []
        lines.append(phrases_text([report.Phrase(kind), *phrases[:MOST_EFFECTS], *more]))
    return "  \n".join(lines)


def answers_panel(fit: SavedFit, margin: int, view: View, job: jobs.Job | None) -> None:
    """The table of answers, and its settings."""
    found = asking.kept_answers(fit, _request(fit, margin, view), any_questions=True)
    with st.container(key="answers", gap="xsmall"):
        whom = f" for {markdown_text(found.population)}" if found else ""
        if view.profile:
            whom += " with the chosen profile"
        with heading(f"Answers{whom}", ASK_HELP):
            contrast = _controls(fit, margin, view)
        _own_questions(fit, margin)
        if job and job.snapshot.error:
            st.warning(markdown_text(job.snapshot.error), icon=":material/warning:")
        elif job:
            wait_for(job, "Working out the answers and their intervals")
        if found:
            show_table(asking.answer_table(fit, found, contrast), f"answer_rows_{margin}")
            if len(found.effects) > MOST_EFFECTS:
                show_table(report.effect_table(found), f"effect_rows_{margin}", EFFECTS_HELP)


def _request(fit: SavedFit, margin: int, view: View) -> asking.Request:
    names = fit.dataset.lifetimes.covariate_names
    profile = dict(zip(names, view.profile, strict=True)) if view.profile else None
    return asking.request(fit, margin, view.factor or False, profile)


def _controls(fit: SavedFit, margin: int, view: View) -> str | None:
    """Returns how groups are to be compared."""
    field, contrast = asking.field(fit, margin), None
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        if view.factor:
            contrast = switch(
                "Compare groups by", ["difference", "ratio"], "difference", "contrast", str.title
            )
        periods_download(fit, _request(fit, margin, view))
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


def _box(fit: SavedFit, margin: int) -> Box:
    """A question that is taken leaves the box, and any other text stays in it."""
    key, is_dated = f"ask_{margin}", fit.dataset.lifetimes.calendar is not None

    def enter(text: str) -> None:
        st.session_state[key] = "" if _add(fit, margin, text) else text

    look = {
        "label": "Ask for a figure",
        "key": key,
        "placeholder": f"Ask: {ANNUAL_EXAMPLE if is_dated else EXAMPLES[asking.field(fit, margin)]}",
        "on_change": lambda: enter(st.session_state[key]),
        "icon": ":material/add:",
        "width": 250,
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
