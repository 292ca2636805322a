cimport cython

from hytran.numerics.bdf cimport BdfHistory
from hytran.solvers.hydraulics.iteration cimport HydraulicSolver
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.rigid_column.tank_boundaries cimport TankBoundaries

cdef Py_ssize_t CLOSED, OPEN, _MAX_TANK_ROUNDS
cdef double _FLOW_TOLERANCE, _TANK_TOLERANCE, _MIN_FLOW_SCALE_SHARE, _TANK_HEAD_TOLERANCE_M


@cython.final
cdef class Stepper:
    cdef readonly double time_s, flow_scale, error, share_within_tank_limits
    cdef readonly bint has_switched
    cdef readonly BdfHistory history
    cdef readonly double[::1] flow, inertia_head_m
    cdef readonly Py_ssize_t[::1] status
    cdef HydraulicSolver _solver
    cdef HydraulicSystem _system
    cdef TankBoundaries _tanks
    cdef double _min_filling_time_s, _trial_time_s
    cdef double[::1] _potential, _values, _trial_values, _history_term, _prediction
    cdef Py_ssize_t[::1] _restrictions

    cpdef void widen_flow_scale(self, double flow) noexcept
    cpdef void start(self) noexcept
    cpdef void restart(self) noexcept
    @cython.locals(_=Py_ssize_t)
    cpdef void attempt(self, double time_s, Py_ssize_t order, Py_ssize_t max_iterations)
    cpdef void accept(self) noexcept
    cpdef void apply_tank_limits(self) noexcept
    cdef void _start_from_prediction(self) noexcept
    @cython.locals(error_m=double)
    cdef double _update_tank_tangents(self) noexcept
    @cython.locals(scale=double, flow_miss=double, volume_miss=double, filling_s=double, miss=double)
    cdef void _measure_trial(self, double error_factor) noexcept
    @cython.locals(largest_flow=double)
    cdef void _keep_state(self) noexcept
    cdef Py_ssize_t _restrictions_on(self, Py_ssize_t branch) noexcept
