"""Work on many runs: comparing, regressing and sweeping."""
