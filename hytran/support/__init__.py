"""Errors, text, files, tables, limits and progress. Nothing here knows about pipes."""
