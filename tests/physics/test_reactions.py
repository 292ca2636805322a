"""Reaction rates, against the formulas of the EPANET manual worked with round numbers."""

import math

import pytest

from hytran.physics import reactions


@pytest.mark.parametrize(
    ("concentration", "coefficient", "order", "limit", "rate"),
    [
        (4, -0.5, 0, 0, -0.5),
        (4, -0.5, 1, 0, -2),
        (0.25, -0.5, 1, 0, -0.125),
        (4, -0.5, 2, 0, -8),
        (4, -0.5, 3, 0, -32),
        (0.25, 2, 1.5, 0, 0.25),
        (4, 2, 0.5, 0, 4),
        (0, 2, 0.5, 0, 0),
        (-1, 2, 1, 0, 0),
        # Toward a limit: k (L - c) c^(n-1) for growth, and k (c - L) c^(n-1) for decay.
        (4, 0.5, 1, 7, 1.5),
        (4, -0.5, 1, 1, -1.5),
        (4, 0.5, 2, 7, 6),
        (4, 0.5, 1.5, 7, 3),
        (0, 0.5, 1, 7, 3.5),
        (0, 0.5, 0.5, 7, 0),
        (8, 0.5, 1, 7, 0),
        (4, -0.5, 1, 7, 0),
        # Michaelis-Menten: k c / (L + c) for growth, and k c / (L - c) for decay.
        (4, 0.5, -1, 6, 0.2),
        (4, -0.5, -1, 6, -1),
        (8, -0.5, -1, 6, 0),
        (6, -0.5, -1, 6, -3 / 3.5e-8),
        (6 + 1e-9, -0.5, -1, 6, 0),
    ],
)
def test_bulk_rates(concentration, coefficient, order, limit, rate):
    assert reactions.bulk_rate(concentration, coefficient, order, limit) == pytest.approx(rate, rel=1e-14)


@pytest.mark.parametrize(
    ("reynolds", "expected"),
    [
        (0.99, 2),
        (1, 3.65 + 0.0668 * 5 / (1 + 0.04 * 5**0.667)),
        (2299, 3.65 + 0.0668 * 11495 / (1 + 0.04 * 11495**0.667)),
        (2300, 0.0149 * 2300**0.88 * 10**0.999),
    ],
)
def test_the_sherwood_number_in_each_regime(reynolds, expected):
    assert reactions.sherwood_number(reynolds, 1000, 0.005) == pytest.approx(expected, rel=1e-14)


def test_a_first_order_wall_and_its_mass_transfer_act_in_series():
    """The manual has 2 kw kf / (R (kw + kf)), for a pipe of radius R."""
    assert reactions.first_order_wall_constant(-2, 6, 0.5) == pytest.approx(-2 * 2 * 6 / (0.25 * 8))
    assert reactions.first_order_wall_constant(2, math.inf, 0.5) == 2 * 2 / 0.25


@pytest.mark.parametrize(
    ("concentration", "mass_per_m2_s", "rate"),
    [(2, -500, -4), (2, 0.5, 0.004), (0.1, -500, -2.4), (0.1, 500, 2.4), (-1, -500, 0)],
)
def test_a_zero_order_wall_takes_no_more_than_reaches_it(concentration, mass_per_m2_s, rate):
    assert reactions.zero_order_wall_rate(concentration, mass_per_m2_s, 3, 0.5) == pytest.approx(rate)
