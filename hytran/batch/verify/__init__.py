"""Judging an old printout against a rerun of its deck, and recovering the deck from it."""
