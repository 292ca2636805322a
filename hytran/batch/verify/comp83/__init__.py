"""Printouts of COMP (1983)."""
