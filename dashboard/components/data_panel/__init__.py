"""Choosing the data: samples, uploads and pasted numbers, the columns' roles, and how they were read."""

from .draft import current_dataset, fit_is_due, is_on_a_sample, open_dataset, pending, want_a_fit
from .groups import group_buttons
from .mortality import could_use_a_table, table_offer
from .sources import data_controls, uploader
from .summary import data_summary, folded_summary

__all__ = [
    "could_use_a_table",
    "current_dataset",
    "data_controls",
    "data_summary",
    "fit_is_due",
    "folded_summary",
    "group_buttons",
    "is_on_a_sample",
    "open_dataset",
    "pending",
    "table_offer",
    "uploader",
    "want_a_fit",
]
