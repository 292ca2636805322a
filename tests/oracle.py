"""EPANET itself, as the judge of our answers."""

import warnings
from typing import NamedTuple

from epanet import toolkit as en

TRIALS = 200


class Answer(NamedTuple):
    head: dict
    flow: dict
    demand: dict
    pressure: dict
    converged: bool


def epanet_answer(path):
    """The state at time 0, in the file's units, at the tightest accuracy to which EPANET converges."""
    for accuracy in (1e-8, 1e-6, 1e-5):
        if (answer := _attempt(path, accuracy)).converged:
            break
    return answer


def _attempt(path, accuracy):
    project = en.createproject()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            en.open(project, str(path), str(path) + ".rpt", "")
            en.setoption(project, en.ACCURACY, accuracy)
            en.setoption(project, en.TRIALS, TRIALS)
            en.openH(project)
            en.initH(project, 0)
            en.runH(project)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)

        def at_nodes(code):
            return {en.getnodeid(project, n): en.getnodevalue(project, n, code) for n in nodes}

        flows = {en.getlinkid(project, k): en.getlinkvalue(project, k, en.FLOW) for k in links}
        converged = en.getstatistic(project, en.ITERATIONS) <= TRIALS
        return Answer(at_nodes(en.HEAD), flows, at_nodes(en.DEMAND), at_nodes(en.PRESSURE), converged)
    finally:
        en.deleteproject(project)
