"""Mortality tables: `source` gets one as text, `rates` understands it, and `people` applies it to rows."""
