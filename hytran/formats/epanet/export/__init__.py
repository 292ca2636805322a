"""The parts of the EPANET writer."""
