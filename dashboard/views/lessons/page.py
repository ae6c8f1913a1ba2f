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
CLICKER = f"<script>{Path(__file__).with_name('clicker.js').read_text(encoding='utf-8')}</script>"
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
        with st.container(key="clicker"):
            st.html(CLICKER, unsafe_allow_javascript=True)

        with st.container(gap="xxsmall"):
            _turning(setting, name, asking)
            if lesson.prediction and GUESS in setting.fields:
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


def _turning(setting: Setting, name: str, asking: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="turning"):
        st.title(ALL[name].question, anchor=False, width="stretch")
        st.caption(
            f"Paper, {section}" if (section := ALL[name].section) else "Beyond the paper", width="content"
        )
        for key, label, step in (("back", "Back", -1), ("next", "Reveal" if asking else "Next", 1)):
            other, asks = SLIDES[(SLIDES.index((name, asking)) + step) % len(SLIDES)]
            fields, prediction = {"lesson": other}, ALL[other].prediction
            if prediction and not asks:
                fields |= {GUESS: NO_GUESS, **prediction.scene}
            st.button(label, f"lessons_{key}", on_click=setting.replace, args=[fields], width=76)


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
                args=[{GUESS: letter, **prediction.scene}],
            )
    st.caption("Choose one to see the answer. Page Down and Page Up, or a clicker, turn forward and back.")


def _answer(setting: Setting, prediction: Prediction) -> None:
    guess = setting.choice(GUESS, [NO_GUESS, *LETTERS[: len(prediction.options)]])
    mark = ""
    if guess == LETTERS[prediction.right]:
        mark = ":green[:material/check: **Right.**] "
    elif guess != NO_GUESS:
        mark = f":orange[:material/close: **Not {guess}.**] "
    st.container(key="answer").markdown(
        f"{mark}The answer is **{LETTERS[prediction.right]}**: {prediction.options[prediction.right]}."
    )
