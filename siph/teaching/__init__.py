"""The mathematics behind the Tails, Dependence and Lessons pages. Nothing here draws."""
