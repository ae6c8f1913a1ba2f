"""The Lessons page: short demonstrations and the paper's studies, one at a time."""

import streamlit as st

from ...components.teaching.setting import page_setting
from . import LESSONS, STUDIES

ALL = LESSONS | STUDIES


def show() -> None:
    """Draw the page."""
    with page_setting("lessons") as setting:
        name = setting.choice("lesson", ALL)
        with st.sidebar, st.container(key="contents", gap="xxsmall"):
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

        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.title(ALL[name].question, anchor=False, width="stretch")
            for label, step in (("Back", -1), ("Next", 1)):
                other = list(ALL)[(list(ALL).index(name) + step) % len(ALL)]
                st.button(
                    label, f"lessons_{label.lower()}", on_click=setting.replace, args=[{"lesson": other}]
                )
        with st.container(key=f"lesson_{name}"):
            ALL[name].show(setting)
