"""Transients by the rigid-column method."""
