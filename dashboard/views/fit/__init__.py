"""The parts of the Fit page. dashboard/views/fit.py puts them together."""
