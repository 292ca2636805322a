"""A Result as text, JSON, CSV and pictures."""
