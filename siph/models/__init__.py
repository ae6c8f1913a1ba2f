"""The distributions: phase-type, scaled, joint; their tails, and saving them."""
