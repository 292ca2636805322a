"""A water-hammer run, from its steady state to its last result."""

import math

import numpy as np

from hytran.model.naming import node_names
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.transient.link_operation import LinkOperation, open_resistances
from hytran.solvers.transient.progress import report_time_reached
from hytran.solvers.transient.schedule import Schedule
from hytran.solvers.water_hammer.cavity import CAVITY_MARGIN_M
from hytran.solvers.water_hammer.equipment import Equipment
from hytran.solvers.water_hammer.grid import grid_for
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.lumped_links import lumped_solver, supplied_nodes
from hytran.solvers.water_hammer.nodes import Nodes
from hytran.solvers.water_hammer.pipes import ElasticPipes
from hytran.solvers.water_hammer.plan import WaterHammerPlan
from hytran.solvers.water_hammer.record import Record
from hytran.solvers.water_hammer.stepper import Stepper
from hytran.solvers.water_hammer.stroke_limits import StrokeLimit
from hytran.support.arrays import Bools
from hytran.support.errors import NoSolutionError, format_ids
from hytran.support.progress import report_progress

_ON_STEP = 1e-6  # of a step: a time this near to a step's is taken as that step's
_POINT_STEPS_PER_PROGRESS = 2_000_000
_STEP_COST_IN_POINTS = 1000


class WaterHammerSimulation:
    """After `run`, `record` holds the results, and `message` the reason if the run stopped early."""

    def __init__(self, plan: WaterHammerPlan, layout: Layout, steady: Snapshot, schedule: Schedule) -> None:
        self.plan, self.layout, self.schedule = plan, layout, schedule
        network, self.grid = layout.network, grid_for(plan, layout)
        is_fixed = np.zeros(len(layout.head_m), dtype=bool)
        is_fixed[: len(network.nodes.ids)] = network.nodes.is_fixed
        is_fixed[list(network.nodes.tanks)] = plan.fixed_tank_levels
        self.pipes = ElasticPipes(plan, layout, self.grid)
        self.nodes = Nodes(plan, layout, self.grid, is_fixed)
        self.equipment = Equipment(plan, layout, steady, schedule, self.nodes)
        self._solver, solver_nodes = lumped_solver(layout, is_fixed, steady.status)
        self._solver_node_of = {node: index for index, node in enumerate(solver_nodes.tolist())}
        self._branch_of = {link: branch for branch, link in enumerate(layout.lumped.links.tolist())}
        self.stepper = Stepper(
            layout, self.pipes, self.nodes, self.equipment.tanks, self._solver, solver_nodes
        )
        self._operation = LinkOperation(network, schedule, self._solver.system, layout.lumped.links)
        self._operation.set_time(0.0)
        self._stroke_limits = self._limits_on_strokes()
        self.record = Record(layout, steady, self.pipes, self.nodes, self.equipment, self._solver.system)
        self.steps, self.message = 0, ""
        self._is_coasting = False

    @property
    def time_s(self) -> float:
        """Return the time of the last step."""
        return self.steps * self.plan.time_step_s

    def run(self) -> None:
        """Step to the end, keeping a frame at each of the plan's times."""
        self.record.states.append(self.record.now(0.0, self._operation.speed, at_start=True))
        try:
            for time_s in self.plan.transient.times_s[1:].tolist():
                self._advance_to_result(time_s)
                self._check_demands_are_supplied()
        except NoSolutionError as error:
            self.message = f"after {self.time_s:.6g} s, {error}"
        finally:
            report_progress(1.0)

    def _advance_to_result(self, time_s: float) -> None:
        """A result between two steps is interpolated."""
        position = time_s / self.plan.time_step_s
        last_step = max(math.ceil(position - _ON_STEP), 1)
        is_on_step = abs(last_step - position) <= _ON_STEP
        if self.steps < last_step:
            self._advance(last_step - 1)
            if not is_on_step or self.plan.transient.times_s[1] < self.plan.time_step_s:
                self._before = self.record.now(self.time_s, self._operation.speed, at_start=self.steps == 0)
            self._advance(last_step)
        state = self.record.now(time_s, self._operation.speed)
        self.record.states.append(state if is_on_step else state.blended(self._before, last_step - position))

    def _advance(self, last_step: int) -> None:
        progress_steps = _POINT_STEPS_PER_PROGRESS // (self.grid.point_count + _STEP_COST_IN_POINTS) + 1
        while self.steps < last_step:
            self._step((self.steps + 1) * self.plan.time_step_s)
            self.steps += 1
            if self.steps % progress_steps == 0:
                report_time_reached(self.time_s, self.plan.transient.duration_s)

    def _step(self, time_s: float) -> None:
        is_changing = self._apply_events(time_s)
        for link, limit in self._stroke_limits.items():
            limit.start_step(self._operation.throttling_s2_m5.get(link, 0.0))
        self.stepper.start_step(time_s)
        self._solve_lumped_links()
        if self._stroke_limits:
            while sum(limit.hold_if_too_quick() for limit in self._stroke_limits.values()):
                self._solve_lumped_links()
            for limit in self._stroke_limits.values():
                limit.finish_step()
        self.stepper.finish_step(time_s)
        if is_changing:
            self._is_coasting = self._operation.note_stopped_pumps()

    def _apply_events(self, time_s: float) -> bool:
        """Set all that the events change for a step that ends at this time. Returns whether anything may have."""
        schedule, system, step_s = self.schedule, self._solver.system, self.plan.time_step_s
        for event in schedule.take_due(time_s - _ON_STEP * step_s):
            branch = self._branch_of.get(event.element) if event.rotor else None
            schedule.start(event, event.time_s, 0.0 if branch is None else system.flow[branch])
        if time_s > schedule.constant_from_s + 2 * step_s and not self._is_coasting:
            return False
        self._operation.set_time(time_s)
        self.equipment.set_time(time_s)
        for node, track in schedule.tracks["head"].items():
            self.nodes.head_m[node] = head_m = track.at(time_s)
            if node in self._solver_node_of:
                system.set_fixed_level(self._solver_node_of[node], head_m)
        return True

    def _solve_lumped_links(self) -> None:
        if self.stepper.solve_lumped_links():
            return
        self._check_demands_are_supplied()
        links, system = self.layout.lumped.links, self._solver.system
        cycling = links[[branch for branch in self._solver.cycling_links if branch < system.link_count]]
        if len(cycling):
            names = format_ids("link", [self.layout.network.links.ids[link] for link in cycling])
            raise NoSolutionError(f"the state of {names} keeps changing")
        if (starved := self._starved_nodes()).any():
            names = node_names(self.layout.network, starved)
            raise NoSolutionError(f"the demand at {names} cannot be met, as its valves cannot pass it")
        raise NoSolutionError("the heads at the pumps and valves do not converge")

    def _starved_nodes(self) -> Bools:
        """Return which of the network's nodes have a fixed demand, and no pressure left above vapour pressure."""
        pressure_m = np.asarray(self.nodes.head_m) - self.layout.elevation_m
        boiling = pressure_m < self.plan.transient.vapour_head_m + CAVITY_MARGIN_M
        starved: Bools = boiling & (np.asarray(self.nodes.demand_m3_s) > 0)
        return starved[: len(self.layout.network.nodes.ids)]

    def _check_demands_are_supplied(self) -> None:
        """Raise NoSolutionError for a fixed demand that shut links cut off, once it has used up the pressure."""
        layout, network = self.layout, self.layout.network
        head_m = np.asarray(self.nodes.head_m)
        if not np.isfinite(head_m[~np.isnan(layout.head_m)]).all():
            raise NoSolutionError("the heads grow too large to compute with")
        if not (starved := self._starved_nodes()).any():
            return
        cut_off = starved & ~supplied_nodes(layout, self._solver.system)[: len(starved)]
        if cut_off.any():
            raise NoSolutionError(
                f"the demand at {node_names(network, cut_off)} cannot be met, as closed links cut it off; "
                'with demands = "orifice" it would stop as the pressure falls'
            )

    def _limits_on_strokes(self) -> dict[int, StrokeLimit]:
        times_s = {
            link: time_s for link, time_s in self.plan.stroke_times_s.items() if link in self._branch_of
        }
        resistances = open_resistances(self.layout.network, dict.fromkeys(times_s))
        system, step_s = self._solver.system, self.plan.time_step_s
        return {
            link: StrokeLimit(system, self._branch_of[link], resistances[link], step_s / time_s)
            for link, time_s in times_s.items()
        }
