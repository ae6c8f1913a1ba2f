"""A year of losses: how many there are, what they add up to, and what the observed years say."""
