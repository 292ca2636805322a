"""A small run of each timed analysis, whose answer has a closed form."""

import math

from tests.helpers.networks import network_file, pipe

# A pump between two fixed heads adds 20 m at 50 l/s until it is shut at 2:30, and a tank of 100 m2 feeds a
# town: 10 l/s lowers it by 0.36 m an hour. The only reports are at 0, 2 and 4 h, and the demand doubles in hour 3.
TOWN_INP = f"""[JUNCTIONS]
town 5 10 day
delivery 0 0
[RESERVOIRS]
sump 0
canal 20
[TANKS]
tower 30 8 0 10 {math.sqrt(400 / math.pi)} 0
[PIPES]
main tower town 1 1000 140
outlet delivery canal 1 1000 140
[PUMPS]
lift sump delivery HEAD duty
[CURVES]
duty 50 20
[PATTERNS]
day 1 1 1 2 0
[CONTROLS]
LINK lift CLOSED AT TIME 2:30
[TIMES]
DURATION 4
REPORT TIMESTEP 2
[OPTIONS]
UNITS LPS
QUALITY AGE
"""

# The valve stops 1 m/s at once in a pipe with no friction, so the head swings by a/g about 150 m.
JOUKOWSKY_RISE_M = 1000 / 9.80665
JOUKOWSKY_TOML = network_file(
    {"lake": {"head": 150}, "gate": {"elevation": 10}, "sea": {"head": 0}},
    pipes=[("lake", "gate", pipe(darcy_f=0))],
    valves=[("gate", "sea", {"diameter": 0.2, "type": "tcv", "setting": 2 * 9.80665 * 150})],
    events=[{"valve": "2", "time": 0, "opening": 0}],
    units={"pressure": "m"},
    analysis="water-hammer",
    wave_speed=1000,
    time_step=0.05,
    duration=3.5,
    print_interval=0.5,
)

# The gas that stays in the vessel expands isentropically from 50 bar to 1 bar.
BLOWDOWN_FINAL_K = 300 * (1 / 50) ** (0.4 / 1.4)
BLOWDOWN_TOML = """gas_flow = "adiabatic"
duration = 300
units = { diameter = "mm", pressure = "bar" }
fluid = { gas_constant_j_kg_k = 287, gamma = 1.4, temperature_k = 300 }
nodes = [{ id = "A", pressure = 50, volume_m3 = 0.1, thermal = "adiabatic" }, { id = "air", pressure = 1 }]
orifices = [{ id = "hole", from = "A", to = "air", diameter = 5, discharge_coefficient = 0.85 }]
"""
