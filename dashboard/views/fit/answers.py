"""The answers: the usual figures and the user's own, each with its interval and the data's own value."""

import json

import streamlit as st

import siph
from siph import report
from siph.answers import FIELDS, KINDS, Answers, Question, kind_name, population_names, title
from ...components import asking, derived, inputs
from ...components.charts import heading, switch
from ...components.findings import findings_of
from ...components.progress import wait_for
from ...components.tables import phrases_text, show_table
from ...components.widgets import bound
from ...session import jobs
from ...session.state import SavedFit
from ...text import markdown_text
from . import covariates
from .covariates import View

JOB = "answers"
PATIENCE_SECONDS = 0.6
MOST_EFFECTS = 6
EXAMPLES = {
    "losses": "layer 50 xs 50, or VaR 99.5%",
    "survival": "restricted mean 5, or survival 10",
    "reliability": "B5, or failures 1000",
}
ASK_HELP = (
    "Type a figure and its numbers, in the amounts of your file: VaR 99.5%, TVaR 99%, B10, median, "
    "survival 5, restricted mean 5, layer 50 xs 50, ILF 100 over 10, return level 100 years at 20 a year, "
    "return period 50 at 20 a year, mean excess 10, conditional 500 after 1000, failures 1000. "
    "**More** has them all in a list."
)
EFFECTS_HELP = (
    "A time ratio, or a factor on a loss, multiplies the value: above 1, it is larger. A hazard ratio "
    "multiplies the rate of events: above 1, they come sooner."
)


def seek(fit: SavedFit, margin: int, view: View) -> jobs.Job | None:
    """Have the view's answers and bands worked out. Returns the job, unless they are there."""
    wanted, bands = _request(fit, margin, view), findings_of(fit).survival_bands
    if asking.kept_answers(fit, wanted) is not None and (margin, view) in bands:
        return None

    def work(job: jobs.Job) -> None:
        asking.answers(fit, wanted, job.should_stop)
        if (margin, view) not in bands:
            bands[margin, view] = covariates.survival_bands(fit, margin, view, job.should_stop)

    about, job = (fit.id, view, json.dumps(wanted)), jobs.get(JOB)
    if job is None or job.about != about or (job.snapshot.done and not job.snapshot.error):
        job = jobs.start(JOB, work, about)
        job.wait(PATIENCE_SECONDS)
    return None if job.snapshot.done and not job.snapshot.error else job


def first_answer(fit: SavedFit, margin: int, view: View, job: jobs.Job | None) -> None:
    """The main figure, the covariates' effects and the box to ask in, which go above the plots."""
    found = asking.kept_answers(fit, _request(fit, margin, view), any_questions=True)
    row, key = st.container(horizontal=True, vertical_alignment="center", key="asking"), f"ask_{margin}"
    with row.container(key="first_answer", gap="xxsmall"):
        if found:
            st.markdown(phrases_text(report.first_answer(found)))
            if found.effects:
                st.container(key="effects_line").markdown(effects_line(found), help=EFFECTS_HELP)
        elif job and not job.snapshot.done:
            st.markdown(":material/hourglass_top: Working out the answers and their intervals")
    row.text_input(
        "Ask for a figure",
        key=key,
        placeholder=f"Ask: {EXAMPLES[asking.field(fit, margin)]}",
        on_change=_take_text,
        args=(fit, margin, key),
        label_visibility="collapsed",
        icon=":material/add:",
        width=300,
    )
    with st.empty():
        if problem := st.session_state.pop("ask_problem", None):
            st.warning(markdown_text(problem), icon=":material/help:")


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
        if problem := st.session_state.pop("form_problem", None):
            st.warning(markdown_text(problem), icon=":material/help:")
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
        with st.popover("More", icon=":material/tune:", key=f"ask_more_{margin}"):
            _form(fit, margin, field)
            _setting(fit, margin, "Wording", "field", field, {name: name.title() for name in FIELDS})
            data, start = derived.lifetime(fit.dataset, margin), derived.estimate(fit.dataset, margin).start
            if len(whom := population_names(data, field, start)) > 1:
                _setting(fit, margin, "Answer for", "population", asking.population(fit, margin), whom)
    return contrast


def _form(fit: SavedFit, margin: int, field: str) -> None:
    names, held = {kind: kind_name(kind, field) for kind in KINDS}, f"kind_{margin}"
    kind = inputs.select(held, "Figure", names, next(iter(names)))
    with (
        st.form(f"ask_form_{margin}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        keys = {f"ask_{margin}_{kind}_{name}": name for name in KINDS[kind].inputs}
        for key, name in keys.items():
            label = "Level in %" if name == "level" else name.capitalize()
            st.number_input(label, 0.0, value=None, format="%.12g", key=key, width=150)
        st.form_submit_button("Add", on_click=_take_form, args=(fit, margin, kind, keys))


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


def _take_text(fit: SavedFit, margin: int, key: str) -> None:
    if st.session_state[key].strip() and _add(fit, margin, st.session_state[key], "ask_problem"):
        st.session_state[key] = ""


def _take_form(fit: SavedFit, margin: int, kind: str, keys: dict[str, str]) -> None:
    typed = [(st.session_state[key], "%" if name == "level" else "") for key, name in keys.items()]
    if any(value is None for value, _ in typed):
        st.session_state.form_problem = "A number is missing. Fill in each box, then press Add."
    else:
        _add(fit, margin, " ".join([kind, *(f"{value!r}{unit}" for value, unit in typed)]), "form_problem")


def _add(fit: SavedFit, margin: int, text: str, problem: str) -> bool:
    """Any refusal is left in the session under `problem`, to be shown beside the control that was used."""
    try:
        added = Question.parse(text, data=fit.dataset.lifetimes)
        questions = dict.fromkeys([added, *asking.own_questions(fit, margin)])
        if len(questions) > asking.MOST_OWN:
            raise siph.ModelError(f"There is room for {asking.MOST_OWN} questions. Remove one first.")
    except siph.SiphError as error:
        st.session_state[problem] = str(error)
        return False
    asking.change(fit, margin, questions=list(map(str, questions)))
    return True
