"""What a lesson is, and the layout that all of them share."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...components.teaching.setting import Setting

HEIGHT = 580


class Prediction(NamedTuple):
    """What a class is asked before it sees the picture. `right` counts the `options` from 0.

    `scene` holds the fields under which the picture shows the answer, where its defaults do not.
    """

    ask: str
    options: tuple[str, ...]
    right: int
    scene: Mapping[str, str] = {}


class Lesson(NamedTuple):
    """`section` is the part of the paper that it covers, if any. A study has no `prediction`."""

    title: str
    question: str
    show: Callable[[Setting], None]
    section: str
    prediction: Prediction | None = None


class Stage(NamedTuple):
    """Where a lesson puts its controls, what they lead to in words, and its picture."""

    controls: DeltaGenerator
    reading: DeltaGenerator
    picture: DeltaGenerator


def stage(story: str) -> Stage:
    """A few sentences above the controls, beside a large picture."""
    words, picture = st.columns([1, 2], gap="medium")
    words = words.container(gap="small")
    words.container(key="story").markdown(story)
    controls = words.container(border=True, gap="xsmall")
    return Stage(controls, words.container(key="reading"), picture.container(gap=None))
