"""The ports of the legacy programs. None imports another."""
