"""Whole extended periods against EPANET, with reading, and with and without water age."""

import re
import warnings
from functools import partial

import hytran
from tests.benchmarks.peers import without_drawing
from tests.benchmarks.timing import SelfTimed, seconds, time_in_turn
from tests.helpers.support import NETWORKS

# The network, the quality, the target and the number of rounds. Each runs for its file's duration.
RUNS = [
    ("Net3-CM-LPM", "none", 2.0, 21),
    ("Micropolis", "none", 0.6, 7),
    ("Net6_plus", "none", 0.6, 7),
    ("Net3-CM-LPM", "age", None, 21),
    ("Micropolis", "age", 0.5, 2),
    ("Net6_plus", "age", 0.5, 1),
]


def copy_with_quality(path, quality, folder):
    """A copy without its drawing, that asks both programs for the same quality."""
    copy = without_drawing(path, folder)
    body = re.split(rb"(?im)^\s*\[END\]", copy.read_bytes())[0]
    copy.write_bytes(body + f"\n[OPTIONS]\nQUALITY {quality}\n".encode())
    return copy


def epanet_seconds(path, has_quality):
    """EPANET runs at the file's accuracy and keeps no results. Freeing its project is not timed."""
    from epanet import toolkit as en

    project = en.createproject()

    def work():
        en.open(project, str(path), str(path.with_suffix(".rpt")), "")
        en.setstatusreport(project, en.NO_REPORT)
        en.openH(project)
        en.initH(project, en.NOSAVE)
        if has_quality:
            en.openQ(project)
            en.initQ(project, en.NOSAVE)
        step_s = 1
        while step_s:  # the two take turns, which spares EPANET its scratch file
            time_s = en.runH(project)
            if has_quality:
                en.runQ(project)
            step_s = en.nextH(project)
            if has_quality:
                en.nextQ(project)
        assert time_s >= en.gettimeparam(project, en.DURATION)

    with warnings.catch_warnings(action="ignore"):
        time_s = seconds(work)
    if has_quality:
        en.closeQ(project)
    en.closeH(project)
    en.deleteproject(project)
    return time_s


def our_run(path, has_quality):
    result = hytran.run(path, {"analysis": "extended"})
    assert result.ok, result.message
    assert ("quality" in result.nodes) == has_quality


def extended(folder):
    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
        return
    for network, quality, most, rounds in RUNS:
        path, has_quality = copy_with_quality(NETWORKS / f"{network}.inp", quality, folder), quality != "none"
        name = f"extended period of {path.stem}{', with age' if has_quality else ''} / EPANET"
        theirs = SelfTimed(partial(epanet_seconds, path, has_quality))
        yield time_in_turn(name, partial(our_run, path, has_quality), theirs, most, rounds)


GROUPS = [extended]
