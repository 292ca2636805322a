"""The gas analysis: adiabatic flow in any network of pipes, orifices and vessels, steady or through time."""
