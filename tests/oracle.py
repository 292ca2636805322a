"""EPANET itself, as the judge of our answers."""

import warnings
from typing import NamedTuple

from epanet import toolkit as en


class Answer(NamedTuple):
    head: dict
    flow: dict
    demand: dict
    pressure: dict
    warned: bool


def epanet_answer(path, accuracy=1e-8):
    """The state at time 0, in the file's units."""
    project = en.createproject()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            en.open(project, str(path), str(path) + ".rpt", "")
            en.setoption(project, en.ACCURACY, accuracy)
            en.setoption(project, en.TRIALS, 500)
            en.openH(project)
            en.initH(project, 0)
            en.runH(project)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)

        def at_nodes(code):
            return {en.getnodeid(project, n): en.getnodevalue(project, n, code) for n in nodes}

        flows = {en.getlinkid(project, k): en.getlinkvalue(project, k, en.FLOW) for k in links}
        return Answer(at_nodes(en.HEAD), flows, at_nodes(en.DEMAND), at_nodes(en.PRESSURE), bool(caught))
    finally:
        en.deleteproject(project)
