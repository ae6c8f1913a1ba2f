"""The parts of the Tails page."""
