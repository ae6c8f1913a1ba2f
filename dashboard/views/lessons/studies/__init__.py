"""The four studies of section 6 of the paper, run live beside the published figures."""
