"""Show users' text literally, and numbers readably."""

import html
import itertools
import re
from collections.abc import Collection

from siph.report import fixed as fixed
from siph.report import number as number
from siph.report import percent as percent

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes emoji, icons, arrows and links of these even when they are escaped. An invisible word
# joiner after the first character keeps them as typed.
_REPLACED_ANYWAY = re.compile(
    r":(?=[\w+/-]+:|//)|(?<!\S)(?:<(?=[-=]>?(?!\S))|-(?=[->](?!\S))|[>~](?==(?!\S)))|w(?=ww\.)|@(?=\w)", re.I
)


def markdown_text(text: object) -> str:
    """`text` on one line, escaped for whatever renders Markdown: labels, alerts, captions, `st.table`."""
    line = _REPLACED_ANYWAY.sub("\\g<0>\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", line)


def plot_text(text: object) -> str:
    """`text` escaped for Plotly, which reads HTML tags, $maths$ and %{templates}."""
    escaped = html.escape(" ".join(str(text).split()), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{")


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, with a number after it if it is `taken`."""
    candidates = itertools.chain([name], (f"{name} ({copy})" for copy in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
