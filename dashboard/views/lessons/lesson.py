"""What a lesson is, and the layout that all of them share."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...components.teaching.setting import Setting

HEIGHT = 620


class Lesson(NamedTuple):
    title: str
    question: str
    show: Callable[[Setting], None]


class Stage(NamedTuple):
    """Where a lesson puts its controls, what they lead to in words, and its picture."""

    controls: DeltaGenerator
    reading: DeltaGenerator
    picture: DeltaGenerator


def stage(story: str) -> Stage:
    """A few sentences above the controls, beside a large picture."""
    words, picture = st.columns([1, 2], gap="medium")
    words.container(key="story").markdown(story)
    return Stage(words.container(border=True), words.container(key="reading"), picture.container(gap=None))
