"""Rerunning one deck over many cases."""
