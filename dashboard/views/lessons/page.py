"""The Lessons page: short demonstrations and the paper's studies, one at a time."""

from pathlib import Path

import streamlit as st

from ...components.teaching.citation import cite
from ...components.teaching.setting import Setting, page_setting
from . import LESSONS, STUDIES
from .lesson import Prediction

ALL = LESSONS | STUDIES
GUESS, NO_GUESS = "guess", "none"
LETTERS = "ABCD"
CLICKER = Path(__file__).with_name("clicker.js").read_text(encoding="utf-8")
CLICKER_KEY = "lessons_clicker"
# The order of turning: a lesson's question, then its answer.
SLIDES = [
    (name, asking)
    for name, lesson in ALL.items()
    for asking in (True, False)
    if lesson.prediction or not asking
]


def show() -> None:
    """Draw the page."""
    with page_setting("lessons") as setting:
        name = setting.choice("lesson", ALL)
        lesson = ALL[name]
        # A link that sets anything within a lesson was made to show its picture.
        asking = lesson.prediction is not None and not setting.fields.keys() - {"lesson"}
        with st.sidebar:
            _contents(setting, name)
            cite()
        _clicker(setting, SLIDES.index((name, asking)))

        with st.container(gap="xxsmall"):
            _turning(setting, name, asking)
            setting.defaults = {}
            if lesson.prediction and GUESS in setting.fields:
                setting.defaults = {**lesson.prediction.opening, **lesson.prediction.case}
                _answer(setting, lesson.prediction)
        if lesson.prediction and asking:
            _ask(setting, lesson.prediction)
        else:
            with st.container(key=f"lesson_{name}"):
                lesson.show(setting)


def _contents(setting: Setting, name: str) -> None:
    with st.container(key="contents", gap=None):
        for heading, group in (("Lessons", LESSONS), ("The paper's studies", STUDIES)):
            st.subheader(heading, anchor=False)
            for count, (other, lesson) in enumerate(group.items(), 1):
                st.button(
                    f"{count}&ensp;{lesson.title}" if group is LESSONS else lesson.title,
                    f"open_{other}",
                    type="primary" if other == name else "tertiary",
                    width="stretch",
                    on_click=setting.replace,
                    args=[{"lesson": other}],
                )


def _turn_to(setting: Setting, slide: int) -> None:
    name, asking = SLIDES[slide % len(SLIDES)]
    fields = {"lesson": name}
    if ALL[name].prediction and not asking:
        fields[GUESS] = NO_GUESS
    setting.replace(fields)


def _clicker(setting: Setting, slide: int) -> None:
    def last_turn() -> dict[str, str | int]:
        return st.session_state.get(CLICKER_KEY, {}).get("turn") or {}

    def follow() -> None:
        if turn := last_turn():
            _turn_to(setting, int(turn["slide"]))

    with st.container(key="clicker"):
        st.components.v2.component("siph_clicker", js=CLICKER)(
            key=CLICKER_KEY,
            data={"slide": slide, "slides": len(SLIDES), "heard": last_turn().get("id")},
            on_turn_change=follow,
        )


def _turning(setting: Setting, name: str, asking: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="turning"):
        st.title(ALL[name].question, anchor=False, width="stretch")
        st.caption(
            f"Paper, {section}" if (section := ALL[name].section) else "Beyond the paper", width="content"
        )
        for key, label, step in (("back", "Back", -1), ("next", "Reveal" if asking else "Next", 1)):
            slide = SLIDES.index((name, asking)) + step
            st.button(label, f"lessons_{key}", on_click=_turn_to, args=[setting, slide], width=76)


def _ask(setting: Setting, prediction: Prediction) -> None:
    with st.container(key="prediction", width=820):
        st.space("small")
        st.markdown(f"**Predict first.** {prediction.ask}")
        for letter, option in zip(LETTERS, prediction.options, strict=False):
            st.button(
                f"**{letter}**&emsp;{option}",
                f"guess_{letter}",
                width="stretch",
                wrap=True,
                on_click=setting.update,
                args=[{GUESS: letter}],
            )
    st.caption("Choose one to see the answer. Page Down and Page Up, or a clicker, turn forward and back.")


def _answer(setting: Setting, prediction: Prediction) -> None:
    """The question in short, and its answer while the picture shows the case that was asked about."""
    guess = setting.choice(GUESS, [NO_GUESS, *LETTERS[: len(prediction.options)]])
    row = st.container(key="answer", horizontal=True, vertical_alignment="center", gap="xsmall")
    if not prediction.is_shown(setting):
        row.markdown(f":gray[{prediction.in_short} The picture now shows another case.]", width="content")
        row.button(
            "Back to that case",
            "lessons_case",
            type="tertiary",
            icon=":material/undo:",
            on_click=setting.update,
            args=[dict.fromkeys(prediction.case)],
        )
        return
    right, mark = LETTERS[prediction.right], ""
    if guess == right:
        mark = ":green[:material/check: **Right.**] "
    elif guess != NO_GUESS:
        mark = f":orange[:material/close: **Not {guess}.**] "
    answer = f"The answer is **{right}**: {prediction.options[prediction.right]}."
    row.markdown(f"{prediction.in_short} {mark}{answer}")
