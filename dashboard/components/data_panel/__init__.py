"""Choosing the data: samples, uploads and pasted numbers, the columns' roles, and how they were read."""

from .draft import current_dataset, open_dataset, pending
from .groups import group_buttons, groups_pressed
from .mortality import could_use_a_table, table_offer
from .sources import data_controls
from .summary import data_summary

__all__ = [
    "could_use_a_table",
    "current_dataset",
    "data_controls",
    "data_summary",
    "group_buttons",
    "groups_pressed",
    "open_dataset",
    "pending",
    "table_offer",
]
