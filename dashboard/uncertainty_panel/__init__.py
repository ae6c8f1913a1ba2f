"""The Fit page's standard errors, intervals and bootstrap bands."""
