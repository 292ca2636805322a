"""How far our extended period is from EPANET's, and the public networks on which that is measured."""

import importlib.util
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hytran
from tests.helpers.quality_replay import positions, quality_error
from tests.helpers.support import NETWORKS

EPYT = Path(importlib.util.find_spec("epyt").submodule_search_locations[0])
# EPyT leaves a scratch copy beside each file that it opens, and some of its releases ship a few.
EPYT_FILES = {path.stem: path for path in sorted(EPYT.rglob("*.inp")) if not path.stem.endswith("_temp")}
PUBLIC_NETWORKS = {f"epyt/{name}": path for name, path in EPYT_FILES.items()}
PUBLIC_NETWORKS |= {f"shared/{path.stem}": path for path in sorted(NETWORKS.glob("*.inp"))}


class Differences(NamedTuple):
    """Over every report until a tank empties or a demand is cut off."""

    report_count: int
    head_m: float  # the worst, at the nodes that EPANET's open links join to a supply
    flow: float  # the worst, over the largest flow
    node_quality: float  # the 99th percentile, over the range
    link_quality: float


def our_run(path, duration_s=None, quality=None):
    given = {"analysis": "extended", "duration": duration_s, "quality": quality}
    return hytran.run(path, {name: value for name, value in given.items() if value is not None})


def differences(result, run):
    """Return how a result differs from EPANET's run. A missing value gives NaN, which passes no comparison."""
    count = int(np.sum(run.time_s < run.sound_until_s))
    assert result.time[:count].tolist() == run.time_s[:count].tolist()
    nodes, links = positions(run.node_ids, result.nodes["id"]), positions(run.link_ids, result.links["id"])
    head = np.abs(result.nodes["head"][:count, nodes] - run.head[:count])[run.is_fed[:count]].max()
    flow = (
        np.abs(result.links["flow"][:count, links] - run.flow[:count]).max() / np.abs(run.flow[:count]).max()
    )
    qualities = (0.0, 0.0)
    if run.quality is not None:
        qualities = (
            quality_error(result.nodes["quality"][:count, nodes], run.quality[:count]),
            quality_error(result.links["quality"][:count, links], run.link_quality[:count]),
        )
    return Differences(count, head * run.length_unit_m, flow, *qualities)
