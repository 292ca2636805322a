cimport cython

from hytran.numerics.array_pool cimport ArrayPool
from hytran.model cimport outlet_formulas
from hytran.model.head_loss cimport HeadLossModel
from hytran.numerics cimport scalar
from hytran.solvers.hydraulics.boundaries cimport Boundaries
from hytran.solvers.hydraulics.potentials cimport PotentialScale

cdef Py_ssize_t _PUMP
cdef double _TYPICAL_FLOW_M3_S, _TYPICAL_PRESSURE_HEAD_M


@cython.final
cdef class BranchLosses:
    cdef readonly HeadLossModel head_loss
    cdef readonly Boundaries boundaries
    cdef readonly double[::1] outlet_level_m, outlet_coefficient, outlet_exponent, inertia_s2_m2, past_flow
    cdef public double time_step_s
    cdef PotentialScale _scale
    cdef ArrayPool _arrays
    cdef Py_ssize_t _link_count
    cdef bint _is_gas
    cdef double _gravity_m_s2
    cdef Py_ssize_t[::1] _starts, _ends
    cdef double[::1] _design_flow, _rt_j_kg, _rise_m

    cpdef void evaluate(self, double[::1] flow, double[::1] potential, double[::1] loss, double[::1] gradient)
    cpdef void evaluate_links(
        self, double[::1] flow, double[::1] potential, double[::1] loss, double[::1] gradient
    ) noexcept
    cdef (double, double) secant_from_rest(
        self, Py_ssize_t link, double flow, double loss, double gradient, double[::1] potential
    ) noexcept
    cpdef double initial_flow_guess(self, Py_ssize_t branch) noexcept
    cpdef double outlet_flow(self, Py_ssize_t outlet, double head_m) noexcept
    cpdef (double, double) of_liquid_branch(self, Py_ssize_t branch, double flow) noexcept
    cdef inline (double, double) _with_inertia(self, Py_ssize_t link, double flow, double loss, double gradient) noexcept
    cdef inline (double, double) _outlet_or_boundary(self, Py_ssize_t branch, double flow) noexcept
    cdef double _mean_pressure_pa(self, double start_potential, double end_potential) noexcept
    cdef double _weight(self, double mean_pa) noexcept
    cdef (double, double) _gas_loss(self, Py_ssize_t link, double mass_flow, double mean_pa) noexcept
