"""A case, the table of the kinds of file, and the table of analyses."""
