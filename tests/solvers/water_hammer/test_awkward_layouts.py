"""Random layouts hold still, and come through random events with random protection.

HYTRAN_SEEDS=N runs N of them in place of the usual few.
"""

import os

import numpy as np
import pytest

import hytran
from tests.helpers.awkward_layouts import AwkwardLayout
from tests.helpers.support import run_text
from tests.helpers.transients import largest_drift_m

RUN = {"analysis": "water-hammer", "duration": 8, "print_interval": 1, "time_step": 0.02}
SEEDS = range(int(os.environ.get("HYTRAN_SEEDS", 12)))
FED_BY_EMITTERS, CUT_OFF_WITH_EMITTERS = 78, (253, 4193)
RELIEF_VALVE_BESIDE_A_LINK, TANK_BETWEEN_CAVITIES, CUT_OFF_BY_A_PUMP = (254, 702, 760, 1063), 1147, 865
pytestmark = pytest.mark.compiled


def solvable(seed):
    layout = AwkwardLayout(seed)
    if not run_text(layout.text()).ok:
        pytest.skip("this layout has no steady state")
    return layout


def disturbed(seed):
    layout = solvable(seed)
    settings = RUN | {"events": layout.events(), **layout.protection()}
    settings |= {"demands": "orifice" if seed % 3 else "fixed", "cavitation": seed % 4 != 1}
    settings |= {"unsteady_friction": seed % 5 == 0}
    if seed % 2 and any(keys["type"] in ("prv", "psv", "fcv") for *_, keys in layout.groups["valves"]):
        settings["stroke_time"] = 2
    try:
        return run_text(layout.text(), settings)
    except hytran.DeckError as error:
        if not any(reason in str(error) for reason in ("is cut off", "a vacuum", "outside the tank")):
            raise
        pytest.skip("a device stands where it cannot work")


@pytest.mark.parametrize("seed", [*SEEDS, FED_BY_EMITTERS, *CUT_OFF_WITH_EMITTERS])
def test_it_holds_still(seed):
    result = run_text(solvable(seed).text(), RUN | {"cavitation": False, "fixed_tank_levels": True})
    assert result.ok, result.message
    assert largest_drift_m(result) < 1e-4


@pytest.mark.parametrize("seed", [*SEEDS, *RELIEF_VALVE_BESIDE_A_LINK, TANK_BETWEEN_CAVITIES])
def test_it_runs_to_the_end_unless_a_demand_cannot_be_met(seed):
    result = disturbed(seed)
    assert result.ok or "cannot be met" in result.message
    if result.surge.cavities is not None and not any("cavities are off" in note for note in result.notes):
        envelopes = result.envelopes
        assert np.nanmin(envelopes.lowest_head - envelopes.elevation) >= envelopes.vapour_pressure_head - 1e-6


def test_a_pump_that_points_away_from_a_demand_does_not_supply_it():
    assert "the demand at node 2 cannot be met" in disturbed(CUT_OFF_BY_A_PUMP).message
