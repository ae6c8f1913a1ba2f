"""The controls for how a file is read. The reader settles most files without them."""

import streamlit as st

from siph.io import ORDERS
from ..widgets import bound
from .draft import Draft, choose
from .widgets import choice, optional

_SEPARATORS = {
    "comma": "Comma",
    "semicolon": "Semicolon",
    "tab": "Tab",
    "pipe": "Vertical bar",
    "space": "Spaces",
    "none": "None: one column",
}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows, Western",
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
    "cp1254": "Windows, Turkish",
    "cp1257": "Windows, Baltic",
    "cp932": "Windows, Japanese",
    "gbk": "Windows, Chinese",
    "cp949": "Windows, Korean",
    "cp850": "DOS, Western",
    "mac-roman": "Mac, Western",
}


def sheet_choice(draft: Draft) -> None:
    if draft.sheets and len(draft.sheets) > 1:
        sheet = draft.table.sheet if draft.table else draft.choices.sheet
        st.selectbox("Sheet", draft.sheets, **bound("data_sheet", sheet, lambda name: choose(sheet=name)))


def file_options(draft: Draft) -> None:
    choices = draft.choices
    with st.expander("Reading the file", type="compact"):
        st.checkbox(
            "Leave out exact zeros",
            help="Otherwise a 0 is left-censored at the smallest positive value.",
            **bound(
                "data_zeros", choices.zeros == "drop", lambda drop: choose(zeros="drop" if drop else "censor")
            ),
        )
        st.checkbox(
            "Leave out bad rows",
            help="Rows with negative or unreadable values, or an exit before the entry.",
            **choice("drop_bad_rows"),
        )
        optional("Decimal mark", "decimal", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}, draft)
        if choices.start or choices.date:
            optional("Order in dates", "date_order", {key: ORDERS[key].capitalize() for key in ORDERS}, draft)
        if choices.start:
            st.text_input(
                "Censor rows without an end at",
                help="The date the data were drawn. For a date of each row's own, see More roles.",
                placeholder="2024-12-31",
                **bound(
                    "data_open_until",
                    choices.open_until or "",
                    lambda text: choose(open_until=text.strip() or None),
                ),
            )
        st.number_input(
            "Row with the column names",
            min_value=0,
            value=None,
            step=1,
            help="0 if there is none.",
            placeholder="Automatic",
            **choice("header_row"),
        )
        if not draft.sheets:
            optional("Separator", "separator", _SEPARATORS, draft)
            optional("Encoding", "encoding", _ENCODINGS, draft)
            optional("Numbers form", "one_list", {False: "A table", True: "One list"}, draft)
            thousands = {True: "Can separate thousands", False: "Always separate columns"}
            optional("Commas outside quotes", "unquoted", thousands, draft)
