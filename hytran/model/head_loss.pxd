cimport cython

from hytran.model.link_curves cimport LinkCurves
from hytran.numerics cimport scalar
from hytran.numerics.fixed_power cimport FixedPower
from hytran.physics cimport friction

cdef Py_ssize_t _NO_DEVICE, _PUMP, _TCV, _PBV, _GPV, _PCV
cdef double _MIN_DEVICE_GRADIENT_S_M2, _GPV_DEAD_BAND_M_S


@cython.final
cdef class HeadLossModel:
    cdef readonly double density_kg_m3
    cdef readonly double[::1] area_m2, velocity_head_resistance, linear_below_m3_s
    cdef readonly double[::1] minor_resistance, throttling, setting
    cdef readonly Py_ssize_t[::1] device
    cdef readonly LinkCurves curves
    cdef object _network
    cdef bint _is_gas, _has_hazen_williams
    cdef double _gravity_m_s2, _minor_loss_scale, _hazen_williams_exponent
    cdef double[::1] _resistance, _exponent, _reverse_ratio, _minor_loss
    cdef double[::1] _reynolds_per_mass_flow, _relative_roughness, _size, _power
    cdef Py_ssize_t[::1] _formula, _links_with_other_laws
    cdef unsigned char[::1] _has_pipe
    cdef FixedPower _hazen_williams_power

    cpdef void set_setting(self, Py_ssize_t link, double setting)
    @cython.locals(coefficient=double)
    cpdef double loss_coefficient(self, Py_ssize_t link)
    cpdef (double, double) loss_and_gradient(self, Py_ssize_t link, double flow, double density) noexcept
    @cython.locals(link=Py_ssize_t, per_flow=double, exponent=double)
    cpdef void evaluate(self, double[::1] flow, double[::1] loss, double[::1] gradient) noexcept
    cpdef (double, double) friction(self, Py_ssize_t link, double flow, double size, double density) noexcept
    cdef inline (double, double) _loss_and_gradient(
        self, Py_ssize_t link, double flow, double size, double power, double density
    ) noexcept
    cdef inline (double, double) _with_minor_loss(
        self, Py_ssize_t link, double flow, double size, double per_flow, double gradient
    ) noexcept
    cdef inline (double, double) _friction(
        self, Py_ssize_t link, double flow, double size, double power, double density
    ) noexcept
    cpdef double pipe_loss_m(self, Py_ssize_t link, double flow, double density, bint with_minor) noexcept
    @cython.locals(flows=double[::1], densities=double[::1], losses=double[::1])
    cpdef object pipe_losses_m(self, flow, bint with_minor=*, density=*)
    cdef (double, double) _device_loss(self, Py_ssize_t link, double flow, double size, double density) noexcept
