"""Closed forms, textbooks, measurements and other programs. The first two are also in golden/gas."""

import csv

import numpy as np
import pytest

import hytran
from tests.helpers.gas_networks import history
from tests.helpers.support import ROOT

CASES = ROOT.parent / "shared/gas/cases"
NAMES = """
    blowdown_adiabatic blowdown_isothermal filling_adiabatic equalise_two_tanks reversal_event piston
    mixing_three_chokes fanno_table fanno_cengel crane_7_16 crane_7_21 crane_7_22 comp_sample gaslib_40
    stanet_parallel stanet_two_feeds haque_nitrogen byrnes_7_hydrogen byrnes_8_hydrogen byrnes_9_hydrogen
    striednig_filling
"""


@pytest.mark.skipif(not CASES.is_dir(), reason="the gas cases are not in ../shared/gas/cases")
@pytest.mark.parametrize("name", NAMES.split())
def test_case(name):
    if name.endswith(("nitrogen", "hydrogen", "_filling")):
        pytest.importorskip("CoolProp")
    lines = (CASES / f"{name}.csv").read_text("utf-8").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    last_s = max(float(row["time"]) for row in rows)
    interval_s = 600 if last_s > 1000 else 1 if last_s > 150 else 0.25
    result = hytran.run(CASES / f"{name}.toml", {"print_interval": interval_s} if last_s else None)
    assert result.ok, result.message
    for row in rows:
        ours = np.interp(float(row["time"]), result.time, history(result, row["quantity"], row["id"]))
        assert result.units[row["quantity"]] == row["unit"]
        assert abs(ours - float(row["value"])) <= float(row["tolerance"]), row
