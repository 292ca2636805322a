"""A pipe's plain formulas, against the `fluids` library."""

import fluids
import numpy as np
import pytest

from hytran.physics import pipe
from hytran.physics.isothermal import isothermal_choking_ratio


@pytest.mark.parametrize("mass_flow", [3.0, -3.0])
def test_the_reynolds_number_is_the_same_in_either_direction(mass_flow):
    expected = fluids.Reynolds(V=3 / 800 / fluids.A_partial_circle(0.2, 0.2), D=0.2, rho=800, mu=2e-3)
    assert pipe.reynolds_number(mass_flow, 0.2, 2e-3) == pytest.approx(expected, rel=1e-14)


def test_the_pressure_at_which_an_isothermal_pipe_chokes():
    lengths = [0.01, 0.5, 3, 40, 600]
    expected = [fluids.P_isothermal_critical_flow(1, length, 1, 1) for length in lengths]
    assert isothermal_choking_ratio(np.array(lengths)) == pytest.approx(expected, rel=1e-13)
    assert isothermal_choking_ratio(np.zeros(1)) == pytest.approx([1], rel=1e-6)
