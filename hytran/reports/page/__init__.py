"""A result as one self-contained HTML page. The script and style are in `assets/`."""
