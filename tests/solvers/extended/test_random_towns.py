"""Seeded small towns with controls, rules, sources, reactions and each mixing model, against EPANET."""

import math
import os
import re

import numpy as np
import pytest
from epanet import toolkit as en

from tests.helpers.extended_comparison import differences, our_run
from tests.helpers.extended_oracle import NotConvergedError, disagreement_with_itself, epanet_run, opened
from tests.helpers.random_towns import random_town

SEEDS = range(int(os.environ.get("HYTRAN_RANDOM_CASES", "40")))
# Among the first 1,000 seeds, these are not held to the allowances, for the reasons given.
KNOWN_DIFFERENCES = {
    **dict.fromkeys([144, 504, 776, 777], "a rule is tested within 0.06 mm of its level"),
    **dict.fromkeys([345, 540, 596, 704, 994], "a check valve has almost no head across it"),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_agreement_with_epanet(seed, write):
    path = write(random_town(seed, with_still_water=seed % 3 == 0), "town.inp")
    result = our_run(path)
    assert result.status == "finished", result.message
    assert result.quality["mass_balance"]["ratio"] == pytest.approx(1, abs=1e-6)
    assert abs(result.period.volumes.error()) < 1e-10
    try:
        run = epanet_run(path)
        reason = KNOWN_DIFFERENCES.get(seed) or disagreement_with_itself(path, run)
    except NotConvergedError as error:
        reason = str(error)
    if reason:
        pytest.skip(reason)
    found = differences(result, run)
    assert found.head_m < 0.003
    assert found.flow < 4e-4
    assert found.node_quality < 5e-4
    assert found.link_quality < 1.2e-3


def stored_gain_m3(path, result):
    """The tanks' gain from our first heads to our last, by EPANET's account of their volumes."""
    gain = 0.0
    with opened(path) as project:
        for node, name in enumerate(result.nodes["id"]):
            if name.startswith("T"):
                tank = en.getnodeindex(project, name)
                elevation, top = (
                    en.getnodevalue(project, tank, code) for code in (en.ELEVATION, en.MAXLEVEL)
                )
                gain -= en.getnodevalue(project, tank, en.INITVOLUME)
                level = min(result.nodes["head"][-1, node] - elevation, top - 1e-12)
                en.setnodevalue(project, tank, en.TANKLEVEL, level)
                gain += en.getnodevalue(project, tank, en.INITVOLUME)
    return gain * (1 if result.units["head"] == "m" else 0.3048**3)


@pytest.mark.parametrize("seed", range(8))
def test_the_water_that_the_transport_counts_is_found_in_the_tanks(seed, write):
    """With 1 mg/L everywhere, a gram is a cubic metre. So the transport checks the hydraulics' own balance."""
    text = re.sub(r"\[(QUALITY|SOURCES|REACTIONS)\][^[]*|\[END\]", "", random_town(seed))
    text += "[TIMES]\nPATTERN START 0\nREPORT START 0\n[QUALITY]\nA z 1\n[SOURCES]\nwell CONCEN 1\n"
    path = write(text, "town.inp")
    result = our_run(path, quality="chemical")
    assert np.allclose(result.nodes["quality"], 1, atol=1e-9)
    balance, rounding_m3 = result.quality["mass_balance"], result.period.volumes.rounding
    net_inflow_m3 = (balance["inflow"] - balance["outflow"]) / 1000
    allowed_m3 = 1e-6 * balance["inflow"] / 1000
    assert math.isclose(net_inflow_m3 + rounding_m3, stored_gain_m3(path, result), abs_tol=allowed_m3)
