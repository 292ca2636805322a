"""The modern analyses. Each takes a network and returns a Result."""
