"""Water quality: the transport of age, a tracer or a chemical, one hydraulic step at a time."""
