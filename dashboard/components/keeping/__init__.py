"""Keeping a visitor's work in their own browser, so that the server stores nothing."""
