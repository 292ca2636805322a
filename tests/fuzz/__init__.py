"""Fuzzing the readers with atheris. `make fuzz` runs it."""
