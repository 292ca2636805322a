"""Rigid-column transients on the general network."""
