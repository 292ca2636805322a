"""The loop program: steady Hazen-Williams water networks, by Newton corrections to loop flows."""
