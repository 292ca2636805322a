"""Printouts of the loop program."""
