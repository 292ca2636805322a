"""Small systems and readings that the tests of transients share."""

import math

import numpy as np

from tests.helpers.networks import GRAVITY, pipe, solved

AREA = math.pi / 4 * 0.5**2
IMPEDANCE = 1000 / (GRAVITY * AREA)
JOUKOWSKY = 1000 / GRAVITY  # for 1 m/s at 1,000 m/s
SHUT = {"valve": "2", "opening": 0}


def history(result, table, quantity, element):
    columns = getattr(result, table)
    return columns[quantity][:, columns["id"].index(element)]


def heads(result, node):
    return history(result, "nodes", "head", node)


def hammer(model, duration, *events, status="finished", **settings):
    """A water-hammer run of a network in SI, with pressures in metres. Cavitation is off unless asked for."""
    given = {"analysis": "water-hammer", "duration": duration, "events": list(events), "cavitation": False}
    result = solved(settings=given | settings, **({"units": {"pressure": "m"}} | model))
    assert result.status == status, result.message
    return result


def smooth_pipe(length=1000, diameter=0.5, **keys):
    return pipe(length, diameter, darcy_f=0, **keys)


def main_with_valve(head=150, length=1000, **at_valve):
    """A frictionless pipe, link 1, whose valve, link 2, passes 1 m/s from node V."""
    return {
        "nodes": {"R": {"head": head}, "V": at_valve, "out": {"head": 0}},
        "pipes": [("R", "V", smooth_pipe(length))],
        "valves": [("V", "out", {"type": "tcv", "diameter": 0.5, "setting": 2 * GRAVITY * head})],
    }


def at(result, values, time):
    """One of a history's values, at a time that the result has."""
    (index,) = np.flatnonzero(np.isclose(result.time, time))
    return values[index]


def largest_drift_m(result):
    """How far any node's pressure, or any link's envelope, has moved from its first value."""
    metres = {"m": 1, "ft": 0.3048}[result.units["head"]]
    envelopes = result.envelopes
    return metres * np.nanmax(envelopes.highest_head - envelopes.lowest_head)
