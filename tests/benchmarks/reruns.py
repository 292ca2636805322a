"""Work that solves or reads many times over, against EPANET's toolkit and against release 0.1.0."""

import warnings

import numpy as np

import hytran
from tests.benchmarks import towns
from tests.benchmarks.first_release import against_release
from tests.benchmarks.timing import time_in_turn
from tests.helpers.support import DECKS, NETWORKS

RESET_FLOWS = 10  # the flag of EPANET's initH


def demand_sweeps(folder):
    """Both sides start from a network that has been read, scale every demand, and report one head."""
    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
        return
    yield demand_sweep(folder, "KL", case_count=1000, most=0.5)
    yield demand_sweep(folder, "Net2", case_count=10_000, most=3)


def demand_sweep(folder, name, case_count, most):
    from epanet import toolkit as en

    path, project = NETWORKS / f"{name}.inp", en.createproject()
    en.open(project, str(path), str(folder / "epanet.rpt"), "")
    en.setstatusreport(project, en.NO_REPORT)
    en.setreport(project, "MESSAGES NO")
    case, multiplier = hytran.load(path), en.getoption(project, en.DEMANDMULT)
    factors, node = np.linspace(0.8, 1.2, case_count).tolist(), en.getcount(project, en.NODECOUNT) // 2
    report, heads = f"head[{en.getnodeid(project, node)}]", {}

    def ours():
        heads["ours"] = [row[report] for row in hytran.sweep(case, {"demand*": factors}, report=[report])]

    def theirs():
        heads["theirs"] = []
        en.openH(project)
        for factor in factors:
            en.setoption(project, en.DEMANDMULT, multiplier * factor)
            en.initH(project, RESET_FLOWS)
            en.runH(project)
            heads["theirs"].append(en.getnodevalue(project, node, en.HEAD))
        en.closeH(project)

    with warnings.catch_warnings(action="ignore"):
        ratio = time_in_turn(
            f"sweep {name}, {case_count:,} demands / a loop over EPANET", ours, theirs, most, 5
        )
    en.deleteproject(project)
    np.testing.assert_allclose(heads["ours"], heads["theirs"], rtol=0, atol=0.005)
    return ratio


def deck_sweeps(folder):
    for deck, setting, case_count in [
        ("hytran71/city45_steady.dat", "demand*", 100),
        ("loop/us-one-source.dat", "demand*", 1000),
        ("loop/prv-active.dat", "demand*", 300),
        ("loop/sizing.dat", "demand*", 300),
        ("comp83/sample.dat", "length*", 100),
    ]:
        setup = f"""
case = hytran.load({str(DECKS / deck)!r})
def sweep(count):
    rows = hytran.sweep(case, [f"{setting}=0.8:1.2:{{count}}"], report=["max(pressure)"])
    assert all(row["max(pressure)"] is not None for row in rows)
sweep(2)"""
        yield against_release(
            f"sweep {deck}, {case_count:,} cases", folder, f"sweep({case_count})", 0.7, setup=setup
        )


def rigid_column(folder):
    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
        return
    trip = {"time": 1, "pump": "~@Pump-2", "trip": True, "inertia_kg_m2": 2, "rpm": 1780}
    setup = f"case = hytran.load({str(NETWORKS / 'ky4.inp')!r}); case.run(['duration=0.1'])"
    work = f"assert case.run({ {'duration': 60, 'events': [trip]} }).ok"
    yield against_release("rigid column, 60 s of a pump trip on ky4", folder, work, 0.2, setup=setup)


def reading(folder):
    small, large = towns.town(100), towns.town(int(200_000 / towns.LINKS_PER_NODE))
    for kind, write in [("cards", lambda streets: towns.as_hytran(streets, 100)), ("TOML", towns.as_network)]:
        (folder / "small").write_text(write(small))
        (folder / "large").write_text(write(large))
        name, work = f"read 200,000 links from {kind}", "hytran.load('large')"
        yield against_release(name, folder, work, 0.4, setup="hytran.load('small')", rounds=1)


GROUPS = [demand_sweeps, deck_sweeps, rigid_column, reading]
