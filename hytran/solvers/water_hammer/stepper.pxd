cimport cython

from hytran.solvers.hydraulics.boundaries cimport Boundaries
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.transient.extremes cimport Extremes
from hytran.solvers.transient.pump_flows cimport PumpFlows
from hytran.solvers.transient.tanks cimport TankLevels
from hytran.solvers.water_hammer.nodes cimport Nodes
from hytran.solvers.water_hammer.pipes cimport ElasticPipes

cdef double _HEAD_TOLERANCE_M, _DAMPING_RECOVERY, _MIN_ADMITTANCE_M2_S, _PROJECTION_SHARE, _PIPELESS_PROJECTION_M2_S
cdef Py_ssize_t _MAX_ROUNDS, _UNDAMPED_ROUNDS, _MAX_UNCONVERGED_ROUNDS, _MAX_SOLVER_ITERATIONS


@cython.final
cdef class Stepper:
    cdef readonly PumpFlows pump_flows
    cdef ElasticPipes _pipes
    cdef Nodes _nodes
    cdef TankLevels _tanks
    cdef HydraulicSolver _solver
    cdef HydraulicSystem _system
    cdef Boundaries _boundaries
    cdef Py_ssize_t[::1] _coupled, _start_tank, _end_tank, _lumped_links, _lumped_starts, _lumped_ends
    cdef double[::1] _link_inflow, _damping, _last_change_m, _elevation_m
    cdef unsigned char[::1] _is_check_valve

    cpdef void start_step(self, double time_s) noexcept
    @cython.locals(agree=bint, unconverged_rounds=Py_ssize_t)
    cpdef bint solve_lumped_links(self) except -1
    cpdef void finish_step(self, double time_s) noexcept
    @cython.locals(extremes=Extremes)
    cdef void _record_lumped_links(self, double time_s) noexcept
    @cython.locals(system=HydraulicSystem, is_full="unsigned char[::1]", is_empty="unsigned char[::1]", one_way=bint)
    cdef void _apply_tank_limits(self) noexcept
    @cython.locals(share=double, turns_back=bint)
    cdef bint _follow_solver(self, Py_ssize_t boundary, bint is_damped) noexcept
    @cython.locals(projection=double, slope=double)
    cdef void _linearise(self, Py_ssize_t boundary, double head_m, double inflow) noexcept
