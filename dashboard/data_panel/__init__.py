"""Choosing the data: samples, uploads and pasted numbers, the columns' roles, and how they were read."""

from dashboard.data_panel.draft import current_dataset, open_dataset, pending
from dashboard.data_panel.sources import data_controls
from dashboard.data_panel.summary import data_summary

__all__ = ["current_dataset", "data_controls", "data_summary", "open_dataset", "pending"]
