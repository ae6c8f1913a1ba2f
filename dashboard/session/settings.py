"""What the user has set the controls to, by name. It is kept with the work, and saved in a workspace."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar, cast

import streamlit as st

Json = bool | int | float | str | Sequence["Json"] | Mapping[str, "Json"] | None
Value = TypeVar("Value")


class Settings:
    """Only choices that were made are here. A value is never changed in place, so a job may set one too."""

    def __init__(self) -> None:
        self._values: dict[str, Json] = {}

    def get(self, name: str, default: Value, allowed: Callable[[Value], object]) -> Value:
        """The choice, unless it is not `allowed`: it may come from a file, or be one for other data."""
        value = cast(Value, self._values.get(name, default))
        try:
            return value if allowed(value) else default
        except (TypeError, ValueError, KeyError):
            return default

    def set(self, name: str, value: Json) -> None:
        self._values[name] = value

    def clear(self, name: str) -> None:
        self._values.pop(name, None)

    def all(self) -> dict[str, Json]:
        return self._values.copy()

    def add_saved(self, saved: Mapping[str, Json]) -> None:
        """Take up saved choices. One made in this session is the newer, and stays."""
        for name, value in saved.items():
            self._values.setdefault(name, value)


def settings() -> Settings:
    """This session's settings. Call it on the script thread; what it returns can be handed to a job."""
    found: Settings = st.session_state.setdefault("settings", Settings())
    return found
