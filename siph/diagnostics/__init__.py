"""Numbers that judge a fit against the data. Nothing here draws."""
