"""Networks small enough to follow by hand, in litres a second and metres."""

from tests.helpers.extended_comparison import our_run

DIAMETER_M = 11.283791670955126  # of a tank with an area of 100 m2
OPTIONS = "[OPTIONS]\nUNITS LPS\n"

# The inflow at In raises the tank by 0.36 m an hour. Apart from these, a reservoir feeds B through two pipes.
FILLING = f"""
[JUNCTIONS]
In 0 -10
B 0 5
[RESERVOIRS]
R 50
[TANKS]
T 20 1 0 10 {DIAMETER_M}
[PIPES]
fill In T 100 200 100
main R B 100 200 100
spare R B 100 200 100
[TIMES]
DURATION 6
{OPTIONS}"""

# The tank alone feeds A, and has water for 2 hours and 30 minutes.
DRAINING = f"""
[JUNCTIONS]
A 0 10
B 0 5
[RESERVOIRS]
R 50
[TANKS]
T 20 1.4 0.5 10 {DIAMETER_M}
[PIPES]
drain T A 100 200 100
main R B 100 200 100
[TIMES]
DURATION 6
{OPTIONS}"""

# The pump delivers B's 20 L/s at the one point of its curve, 30 m.
PUMPED = f"""
[JUNCTIONS]
B 0 20
[RESERVOIRS]
R 0
[PUMPS]
P R B HEAD lift
[CURVES]
lift 20 30
[TIMES]
DURATION 12
{OPTIONS}"""


def run(write, text):
    return our_run(write(text, "small.inp"))


def history(result, quantity, element):
    table = result.nodes if quantity in result.nodes else result.links
    return table[quantity][:, table["id"].index(element)]


def events_of(result, element):
    """Return each of an element's events as its time and the first word of its description."""
    found = [event for event in result.events if event.element == element]
    return [(event.time_s, event.description.split(",")[0]) for event in found]
