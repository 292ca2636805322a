cimport cython

from hytran.solvers.hydraulics.snapshot cimport SnapshotReader
from hytran.solvers.hydraulics.system cimport HydraulicSystem
from hytran.solvers.rigid_column.stepper cimport Stepper
from hytran.solvers.transient.extremes cimport Extremes
from hytran.solvers.transient.pump_flows cimport PumpFlows


@cython.final
cdef class Record:
    cdef readonly Extremes heads, demand_heads
    cdef readonly PumpFlows pump_flows
    cdef readonly double[::1] largest_flow, largest_inertia_head_m
    cdef HydraulicSystem _system
    cdef Stepper _stepper
    cdef SnapshotReader _reader

    cpdef void read_step(self) noexcept
    @cython.locals(inertia_head_m=double)
    cpdef void update_extremes(self) noexcept
