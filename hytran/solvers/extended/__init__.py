"""The extended period: a steady state at each step, with tanks, patterns, controls and rules between them."""
