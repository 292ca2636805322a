"""EPANET files and network files: text to network, and network to text."""
