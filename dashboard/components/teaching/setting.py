"""Everything that a page shows, as a few named pieces of text that live in its URL."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import streamlit as st

from ... import internals
from ...text import markdown_text

Value = TypeVar("Value")
REMEMBERED_LINKS = 50


class Setting:
    """A field that is absent has its default. One that cannot be read is dropped, and listed in `unread`.

    A page's own `defaults` go before those of its controls. While `playing`, a field moves by itself.
    """

    def __init__(self, page: str, fields: Mapping[str, str] | None = None) -> None:
        self.page = page
        self.fields = dict(fields or {})
        self.defaults: Mapping[str, str] = {}
        self.playing = False
        self.unread: list[str] = []
        self._links: deque[dict[str, str]] = deque(maxlen=REMEMBERED_LINKS)

    def read(self, field: str, parse: Callable[[str], Value], default: Value) -> Value:
        """`parse` raises ValueError for a text that will not do."""
        if field in self.fields:
            try:
                return parse(self.fields[field])
            except ValueError:
                self.unread.append(f"{field}={self.fields.pop(field)}"[:60])
        return parse(self.defaults[field]) if field in self.defaults else default

    def choice(self, field: str, options: Collection[str], default: str | None = None) -> str:
        names = list(options)
        return self.read(field, lambda text: names[names.index(text)], default or names[0])

    def number(self, field: str, default: float, low: float = -math.inf, high: float = math.inf) -> float:
        return self.read(field, lambda text: read_number(text, low, high), default)

    def update(self, fields: Mapping[str, str | float | None]) -> None:
        """None brings back a field's default."""
        for field, value in fields.items():
            if value is None:
                self.fields.pop(field, None)
            else:
                self.fields[field] = value if isinstance(value, str) else written(value)

    def replace(self, fields: Mapping[str, str]) -> None:
        """Start on another view, at rest."""
        self.fields = dict(fields)
        self.playing = False

    def follow_link(self) -> None:
        """Take the fields from the URL if the user has gone there.

        Every request carries a URL. One that this page has had before is just out of date, unless the
        browser's Back or Forward button has led to it.
        """
        link = st.query_params.to_dict()
        if link and (link not in self._links or internals.is_history_navigation()):
            self._links.append(link)
            self.replace(link)

    def publish(self) -> None:
        """Write the fields to the URL."""
        if not self._links or self._links[-1] != self.fields:
            self._links.append(dict(self.fields))
        if st.query_params.to_dict() != self.fields:
            st.query_params.from_dict(self.fields)


def read_number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    value = float(text)
    if not (math.isfinite(value) and low <= value <= high):
        raise ValueError(text)
    return value


def written(*values: float) -> str:
    """Numbers with all their digits and no more. The underscore between them needs no escape in a URL."""
    return "_".join(repr(float(value)).removesuffix(".0").replace("e+", "e") for value in values)


def read_numbers(text: str) -> list[float]:
    return [read_number(part) for part in text.split("_")]


def setting_of(page: str) -> Setting:
    """This session's setting of a page. Another page may change it before switching there."""
    setting: Setting = st.session_state.setdefault(f"{page}_setting", Setting(page))
    return setting


@contextmanager
def page_setting(page: str) -> Iterator[Setting]:
    """Draw a page inside this: it takes the setting from a link, and writes it back to the URL."""
    st.html(Path(__file__).with_name("style.css"))
    setting = setting_of(page)
    setting.follow_link()
    setting.unread = []
    notice = st.container(key="link_notice")
    yield setting
    # Last, since the browser renders the whole page again for a new URL, and the charts should not wait.
    setting.publish()
    if setting.unread:
        notice.warning(
            f"The link has values that cannot be used, so the defaults stand in for them: "
            f"{markdown_text(', '.join(setting.unread))}",
            icon=":material/link_off:",
        )
