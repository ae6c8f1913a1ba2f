"""Put a table or a phrase of `siph.report` on the page."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from siph.intensities import FITTED_INTENSITIES
from siph.report import Phrase, Table
from ..text import markdown_text
from .charts import table

INTENSITY_LABELS = {name: family.label for name, family in FITTED_INTENSITIES.items()}


def show_table(shown: Table, key: str, help: str | None = None, formulas: str = "") -> None:
    """Under its caption, and above its remarks. The column with the title `formulas` holds LaTeX."""
    table(pd.DataFrame(shown.rows, columns=shown.titles), key, markdown_text(shown.caption), help, formulas)
    if shown.remarks:
        st.caption(markdown_text(" ".join(shown.remarks)))


def phrases_text(phrases: Iterable[Phrase]) -> str:
    """Markdown for one line, with each figure in bold."""
    return " · ".join(map(_phrase_text, phrases))


def _phrase_text(phrase: Phrase) -> str:
    def spaced(words: str) -> str:
        """Escaping takes the spaces off both ends."""
        return (
            (" " if words.startswith(" ") else "")
            + markdown_text(words)
            + (" " if words.endswith(" ") else "")
        )

    figure = f"**{phrase.figure}**" if phrase.figure else ""
    return spaced(phrase.before) + figure + spaced(phrase.after)
