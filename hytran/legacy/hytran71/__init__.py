"""HYTRAN (Catanzaro, 1971): steady and transient flow in liquid networks."""
