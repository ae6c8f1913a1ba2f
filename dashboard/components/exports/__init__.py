"""What a user takes away, and brings back: tables, scripts, reports, models and workspaces."""
