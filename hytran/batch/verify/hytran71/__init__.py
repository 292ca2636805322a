"""Printouts of HYTRAN (1971)."""
