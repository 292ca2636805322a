"""Comparing two listings line by line. Nothing here needs numpy."""
