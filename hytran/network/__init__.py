"""The general network model: its files, its solvers and its report."""
