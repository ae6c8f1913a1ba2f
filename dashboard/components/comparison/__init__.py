"""The ranking of a data set's fits and its figures, for the pages and the report."""
