"""EPANET's extended period and water quality, as the judge of ours. Values are in the file's units."""

import ctypes
import re
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from epanet import toolkit as en

from hytran.numerics.graph import reached_from

ACCURACIES = (1e-8, 1e-7, 1e-6, 1e-5)  # a file cannot ask for less than the last
TRIALS = 200
FOOT_M = 0.3048

SELF_CHECK_DURATION_S = 48 * 3600
SELF_CHECK_HEAD_M = 0.004
SELF_CHECK_FLOW = 3e-4  # of the largest


class Step(NamedTuple):
    """One of EPANET's hydraulic solutions."""

    time_s: int
    flow: np.ndarray
    is_open: np.ndarray
    demand: np.ndarray


class Run(NamedTuple):
    """Arrays are indexed [report][element]. A report is the first solution at or after its due time."""

    node_ids: list
    link_ids: list
    length_unit_m: float
    accuracy: float
    time_s: np.ndarray  # when each report is due
    head: np.ndarray
    flow: np.ndarray
    is_fed: np.ndarray  # whether open links join the node to a tank or reservoir
    steps: list
    sound_until_s: float  # when a tank first empties or loses water, or a demand is first cut off
    quality: np.ndarray | None = None
    link_quality: np.ndarray | None = None
    mass_ratio: float | None = None


class NotConvergedError(Exception):
    """EPANET failed to balance some step."""


@contextmanager
def opened(path, quality=None):
    """Yield EPANET's project for a file. `quality` is a value of our setting, and is edited into a copy."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if quality:
            option = f"\n[OPTIONS]\nQUALITY {quality.replace(':', ' ')}\n".encode()
            body = re.split(rb"(?im)^\s*\[END\]", Path(path).read_bytes())[0]
            (path := Path(folder, "edited.inp")).write_bytes(body + option)
        project = en.createproject()
        try:
            en.open(project, str(path), str(Path(folder, "report.txt")), "")
            en.setstatusreport(project, en.NO_REPORT)
            yield project
        finally:
            en.deleteproject(project)


class Values:
    """Reads a quantity of every node or link at once."""

    def __init__(self, project):
        self._project = project
        self.node_count, self.link_count = (
            en.getcount(project, code) for code in (en.NODECOUNT, en.LINKCOUNT)
        )
        size = max(self.node_count, self.link_count)
        self._buffer = en.doubleArray(size)
        self._array = np.frombuffer((ctypes.c_double * size).from_address(int(self._buffer.cast())))

    def nodes(self, code):
        en.getnodevalues(self._project, code, self._buffer)
        return self._array[: self.node_count].copy()

    def links(self, code):
        en.getlinkvalues(self._project, code, self._buffer)
        return self._array[: self.link_count].copy()


def file_duration_s(path):
    with opened(path) as project:
        return en.gettimeparam(project, en.DURATION)


def epanet_run(path, duration_s=None, quality=None):
    """Return the run at the tightest accuracy that converges at every step, or raise NotConvergedError."""
    for accuracy in ACCURACIES[:-1]:
        try:
            return run_at_accuracy(path, accuracy, duration_s, quality)
        except NotConvergedError:
            continue
    return run_at_accuracy(path, ACCURACIES[-1], duration_s, quality)


def run_at_accuracy(path, accuracy, duration_s=None, quality=None, demand_factor=1.0):
    """The hydraulics run to the end before the quality, since rules act a step early if the two take turns."""
    with opened(path, quality) as project:
        en.setoption(project, en.ACCURACY, accuracy)
        en.setoption(project, en.TRIALS, TRIALS)
        en.setoption(project, en.UNBALANCED, 0)
        en.setoption(project, en.DEMANDMULT, en.getoption(project, en.DEMANDMULT) * demand_factor)
        if duration_s is not None:
            en.settimeparam(project, en.DURATION, duration_s)
        has_quality = en.getqualtype(project)[0] != en.NONE
        try:
            run = _hydraulics(project, accuracy, has_quality)
        except Exception as error:  # the toolkit raises no narrower class
            if "Error 110" in str(error):  # its matrix is singular
                raise NotConvergedError(str(error)) from None
            raise
        return _with_quality(project, run) if has_quality else run


def disagreement_with_itself(path, tightest):
    """Return why EPANET is no judge of a network, or "" if it agrees with itself.

    Over 48 hours at most, its tightest run and one at accuracy 1e-5 with demands times 1.000001 must be within
    4 mm of head at every fed node, and 0.03 % of the largest flow.
    """
    duration_s = min(int(tightest.time_s[-1]), SELF_CHECK_DURATION_S)
    try:
        if tightest.time_s[0] > duration_s:  # the reports of the shorter run then start at 0
            tightest = run_at_accuracy(path, tightest.accuracy, duration_s, "none")
        other = run_at_accuracy(path, 1e-5, duration_s, "none", demand_factor=1.000001)
    except NotConvergedError as error:
        return str(error)
    count = int(np.sum(other.time_s < min(tightest.sound_until_s, other.sound_until_s)))
    if not count:
        return "a demand is cut off or a tank is empty by the first report"
    is_fed = tightest.is_fed[:count] & other.is_fed[:count]
    head_m = np.abs(tightest.head[:count] - other.head[:count])[is_fed].max() * tightest.length_unit_m
    flow = np.abs(tightest.flow[:count] - other.flow[:count]).max() / np.abs(tightest.flow[:count]).max()
    if head_m > SELF_CHECK_HEAD_M or flow > SELF_CHECK_FLOW:
        return (
            f"EPANET differs from itself by {head_m:.2g} m of head and {100 * flow:.2g} % of the largest flow"
        )
    return ""


def _report_times_s(project):
    start_s, step_s, end_s = (
        en.gettimeparam(project, code) for code in (en.REPORTSTART, en.REPORTSTEP, en.DURATION)
    )
    return np.arange(start_s, end_s + 1, step_s)


def _hydraulics(project, accuracy, is_saved):
    values, due_s = Values(project), _report_times_s(project)
    nodes, links = range(1, values.node_count + 1), range(1, values.link_count + 1)
    node_types = np.array([en.getnodetype(project, node) for node in nodes])
    starts, ends = np.array([en.getlinknodes(project, link) for link in links]).T - 1
    tanks = np.flatnonzero(node_types == en.TANK)
    is_metric = en.getflowunits(project) >= en.LPS
    empty_head = (values.nodes(en.ELEVATION) + values.nodes(en.MINLEVEL))[tanks]
    full_head = (values.nodes(en.ELEVATION) + values.nodes(en.MAXLEVEL))[tanks]
    full_head[values.nodes(en.CANOVERFLOW)[tanks] > 0] = np.inf
    reports, steps, sound_until_s, was_open = [], [], np.inf, None
    en.openH(project)
    en.initH(project, en.SAVE if is_saved else en.NOSAVE)
    while True:
        time_s = en.runH(project)
        if en.getstatistic(project, en.ITERATIONS) > TRIALS:
            raise NotConvergedError(f"EPANET does not converge at {time_s / 3600:.3g} h")
        head, flow, demand = values.nodes(en.HEAD), values.links(en.FLOW), values.nodes(en.DEMAND)
        is_open = values.links(en.STATUS) > 0
        if not np.array_equal(is_open, was_open):
            is_fed, was_open = (
                reached_from(node_types != en.JUNCTION, starts[is_open], ends[is_open]),
                is_open,
            )
        # A step ends within a second of a tank's emptying, which leaves it less than this above empty.
        has_emptied = steps and ((head[tanks] < empty_head + 0.005) & (steps[-1].demand[tanks] < 0)).any()
        # Round-off can leave a full tank's head just short of its top. The tank then takes water without end.
        loses_water = ((head[tanks] > full_head - 1e-9) & (demand[tanks] > 1e-3 * np.abs(flow).max())).any()
        if has_emptied or loses_water or values.nodes(en.FULLDEMAND)[~is_fed].any():
            sound_until_s = min(sound_until_s, time_s)
        steps.append(Step(time_s, flow, is_open, demand))
        if len(reports) < len(due_s) and time_s >= due_s[len(reports)]:
            reports.append((head, flow, is_fed))
        if en.nextH(project) == 0:
            break
    en.closeH(project)
    return Run(
        [en.getnodeid(project, node) for node in nodes],
        [en.getlinkid(project, link) for link in links],
        1.0 if is_metric else FOOT_M,
        accuracy,
        due_s[: len(reports)],
        *map(np.array, zip(*reports, strict=True)),
        steps,
        sound_until_s,
    )


def _with_quality(project, run):
    values, reports = Values(project), []
    # EPANET takes a FIFO or LIFO tank that ends the run full to overflow throughout. This resets its volume.
    for node in range(1, values.node_count + 1):
        if (
            en.getnodetype(project, node) == en.TANK
            and en.getnodevalue(project, node, en.MIXMODEL) >= en.FIFO
        ):
            en.setnodevalue(project, node, en.TANKLEVEL, en.getnodevalue(project, node, en.TANKLEVEL))
    en.openQ(project)
    en.initQ(project, en.NOSAVE)
    while True:
        time_s = en.runQ(project)
        if len(reports) < len(run.time_s) and time_s >= run.time_s[len(reports)]:
            reports.append((values.nodes(en.QUALITY), values.links(en.LINKQUAL)))
        if en.nextQ(project) == 0:
            break
    mass_ratio = en.getstatistic(project, en.MASSBALANCE)
    en.closeQ(project)
    quality, link_quality = map(np.array, zip(*reports, strict=True))
    return run._replace(quality=quality, link_quality=link_quality, mass_ratio=mass_ratio)
