"""What a lesson is, and the layout that all of them share."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...components.teaching.setting import Setting

HEIGHT = 580


class Prediction(NamedTuple):
    """What a class is asked before it sees the picture. `right` counts the `options` from 0.

    `in_short` repeats the question beside its answer. `case` holds every field on which that answer depends,
    with the value that the question is about. `opening` holds any others with which the picture opens.
    """

    ask: str
    options: tuple[str, ...]
    right: int
    in_short: str
    case: Mapping[str, str]
    opening: Mapping[str, str] = {}

    def is_shown(self, setting: Setting) -> bool:
        """Whether no control has left the case."""
        return all(setting.fields.get(field, value) == value for field, value in self.case.items())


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
    """A few sentences above the controls, beside a large picture.

    On a phone, the `controls` within a `stage` stay at the foot of the screen.
    The style sheet finds the parts by these keys.
    """
    words, picture = st.container(key="stage").columns([1, 2], gap="medium")
    words = words.container(gap="small")
    words.container(key="story").markdown(story)
    controls = words.container(key="controls", border=True, gap="xsmall")
    return Stage(controls, words.container(key="reading"), picture.container(key="picture", gap=None))
