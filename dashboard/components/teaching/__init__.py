"""What the Tails, Dependence and Lessons pages share: a setting kept in the URL, and its controls."""
