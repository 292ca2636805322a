"""A link's status in a solution, in EPANET's words. They are plain integers, for compiled loops."""

CLOSED = 0
OPEN = 1
ACTIVE_FLOW = 2  # a flow control valve at its setting, or a pressure-driven demand that is met in full
ACTIVE_PRESSURE = 3  # a pressure reducing or sustaining valve that holds its setting
