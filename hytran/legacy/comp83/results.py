"""The data of a COMP run."""

import numpy as np

from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.layout import ENDS, JUNCTIONS
from hytran.legacy.comp83.sections import Flows
from hytran.legacy.comp83.solver import CompSimulation
from hytran.model.result import Result
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.limits import check_result_values

_LAST_FORWARD_SECTION = 4
_UNITS = {
    "time": "s",
    "pressure": "psi",
    "volume": "ft3",
    "mass_flow": "lbm/s",
    "mach": "",
    "end_pressure": "psi",
    "choked": "",
}


def section_figures(flows: Flows, section: int) -> tuple[float, float, float]:
    """Return the Mach number, flow and stagnation pressure at a section's end, as the listing has them.

    The forward pass printed a section's own end pressure; the backward pass printed that of the junction
    or tank beyond, even at a choked end.
    """
    section_flow, flow = flows.sections[section], flows.flow_lbm_s[section]
    own = section <= _LAST_FORWARD_SECTION and flow > 0
    end_psf = section_flow.end_psf if own else flows.pressure_psf[ENDS[section][1]]
    return section_flow.end_mach if flow > 0 else 0.0, flow, end_psf / SQUARE_INCHES_PER_FT2


def solve(deck: Deck) -> Result:
    """Run the deck and return its data."""
    simulation = CompSimulation(deck)
    junctions = [node for node in JUNCTIONS if any(node in ENDS[link] for link in simulation.piping.links)]
    width = 2 * (len(deck.tank_ids) + len(junctions)) + 4 * len(deck.sections)
    times = (deck.duration_s or 0.0) / (deck.step_s or 1.0) / deck.print_every + 2
    check_result_values(deck.path, times * width, "raise dt or print_every, or lower tmax")

    time, nodes, links = [], [], []
    for frame in simulation.frames():
        flows = frame.flows
        at_junctions = [flows.pressure_psf[junction] / SQUARE_INCHES_PER_FT2 for junction in junctions]
        time.append(frame.time_s)
        nodes.append(
            np.array([[*frame.pressure_psi, *at_junctions], [*frame.volume_ft3, *[np.nan] * len(junctions)]])
        )
        links.append(
            np.array(
                [
                    (*section_figures(flows, k), flows.sections[k].choked and flows.flow_lbm_s[k] > 0)
                    for k in deck.sections
                ]
            )
        )
    pressure, volume = np.stack(nodes or [np.full((2, len(deck.tank_ids) + len(junctions)), np.nan)], axis=1)
    mach, flow, end_pressure, choked = np.stack(
        links or [np.full((len(deck.sections), 4), np.nan)]
    ).transpose(2, 0, 1)
    return Result(
        kind="comp",
        title=deck.title,
        **simulation.verdict()._asdict(),
        units=dict(_UNITS),
        time=np.array(time or [0.0]),
        nodes={"id": [*deck.tank_ids, *junctions], "pressure": pressure, "volume": volume},
        links={
            "id": [str(section) for section in deck.sections],
            "from": [ENDS[section][0] for section in deck.sections],
            "to": [ENDS[section][1] for section in deck.sections],
            "mass_flow": flow,
            "mach": mach,
            "end_pressure": end_pressure,
            "choked": choked,
        },
    )
