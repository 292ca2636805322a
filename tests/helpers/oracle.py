"""EPANET itself, as the judge of our answers."""

import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

from epanet import toolkit as en

TRIALS = 200


class Answer(NamedTuple):
    head: dict
    flow: dict
    demand: dict
    pressure: dict
    converged: bool
    is_open: dict


def epanet_answer(path):
    """The state at time 0, in the file's units, at the tightest accuracy to which EPANET converges."""
    for accuracy in (1e-8, 1e-6, 1e-5):
        if (answer := answer_at_accuracy(path, accuracy)).converged:
            return answer
    return answer_at_accuracy(path, 1e-4)


def answer_at_accuracy(path, accuracy):
    """EPANET's report goes to a scratch folder, so that nothing is written beside the file."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return _attempt(path, Path(folder) / "report.txt", accuracy)
        except Exception as error:  # the toolkit raises no narrower class
            if "Error 110" not in str(error):  # its matrix is singular
                raise
            return Answer({}, {}, {}, {}, False, {})


def _attempt(path, report, accuracy):
    project = en.createproject()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            en.open(project, str(path), str(report), "")
            en.setoption(project, en.ACCURACY, accuracy)
            en.setoption(project, en.TRIALS, TRIALS)
            en.openH(project)
            en.initH(project, 0)
            en.runH(project)
        nodes = range(1, en.getcount(project, en.NODECOUNT) + 1)
        links = range(1, en.getcount(project, en.LINKCOUNT) + 1)

        def at_nodes(code):
            return {en.getnodeid(project, n): en.getnodevalue(project, n, code) for n in nodes}

        def at_links(code):
            return {en.getlinkid(project, k): en.getlinkvalue(project, k, code) for k in links}

        converged = en.getstatistic(project, en.ITERATIONS) <= TRIALS
        return Answer(
            at_nodes(en.HEAD),
            at_links(en.FLOW),
            at_nodes(en.DEMAND),
            at_nodes(en.PRESSURE),
            converged,
            at_links(en.STATUS),
        )
    finally:
        en.deleteproject(project)
