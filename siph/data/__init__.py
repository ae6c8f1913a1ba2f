"""Observed lifetimes, and reading them from files."""
