"""What a network, its settings and its result are, whatever file they come from."""
