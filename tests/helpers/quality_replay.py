"""Our transport driven by EPANET's own flows, so that it is judged apart from our hydraulics."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hytran.formats.epanet.constants import FLOW_UNITS
from hytran.formats.epanet.reader import read
from hytran.model.link_status import CLOSED, OPEN
from hytran.model.quality import MassBalance
from hytran.model.settings import as_settings
from hytran.solvers.quality.plan import plan_quality
from hytran.solvers.quality.transport import QualityTransport
from hytran.support.text import read_source


class Replay(NamedTuple):
    """Indexed [report][element], in EPANET's order."""

    quality: np.ndarray
    link_quality: np.ndarray
    mass_balance: MassBalance


def positions(wanted, ids):
    """Return where each wanted id is among `ids`."""
    index = {name: at for at, name in enumerate(ids)}
    return np.array([index[name] for name in wanted])


def replay(path, run, quality=None):
    network, _ = read(read_source(path))
    transport = QualityTransport(plan_quality(network, as_settings({"quality": quality} if quality else {})))
    our_nodes, our_links = (
        positions(run.node_ids, network.nodes.ids),
        positions(run.link_ids, network.links.ids),
    )
    their_nodes, their_links = np.argsort(our_nodes), np.argsort(our_links)
    # EPANET's rounded factors, for the unit of flow and for pi/4, both change its times of travel.
    rounding = next(units.rounding for units in FLOW_UNITS.values() if units.name == network.units.flow.name)
    flow_unit, reports = network.units.flow.size * rounding * np.pi / 4 / 0.785398, []

    def report_if_due(time_s):
        if len(reports) < len(run.time_s) and time_s >= run.time_s[len(reports)]:
            reports.append((transport.node_quality()[our_nodes], transport.link_quality()[our_links]))

    report_if_due(0)
    for step, following in pairwise(run.steps):
        flow, outflow = step.flow[their_links] * flow_unit, step.demand[their_nodes] * flow_unit
        status = np.where(step.is_open[their_links], OPEN, CLOSED)
        transport.advance(step.time_s, following.time_s - step.time_s, flow, status, outflow)
        report_if_due(following.time_s)
    return Replay(*map(np.array, zip(*reports, strict=True)), transport.summary().mass_balance)


def quality_error(ours, theirs, percentile=99):
    """Return a percentile of the differences, over the range of EPANET's values."""
    return np.percentile(np.abs(ours - theirs), percentile) / (np.ptp(theirs) or 1.0)
