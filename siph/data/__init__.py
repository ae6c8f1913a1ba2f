"""Observed lifetimes: `Lifetimes`, checked and in one normal form."""
