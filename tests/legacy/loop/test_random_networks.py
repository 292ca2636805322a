"""Seeded random loop decks, judged from the result alone and by EPANET."""

import numpy as np
import pytest

from tests.helpers.oracle import epanet_answer
from tests.helpers.support import loop_deck, random_links, run_text


def random_network(seed, with_devices):
    """Devices on the tree point away from the first source, so every demand can be reached."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 40))
    ends = random_links(rng, size, int(rng.integers(1, size)))
    lines = [
        (
            a + 1,
            b + 1,
            int(rng.integers(100, 3000)),
            int(rng.choice([6, 8, 12, 16])),
            int(rng.integers(90, 140)),
        )
        for a, b in ends
    ]
    sources = {1: 400} | {
        int(n): int(rng.integers(300, 420)) for n in rng.integers(2, size + 1, rng.integers(1, 4))
    }
    set_points, devices = {}, {}
    for line in rng.choice(len(lines), min(6, len(lines)) * with_devices, replace=False).tolist():
        if rng.random() < 0.5:
            set_points[lines[line][1]] = int(rng.integers(280, 410))
            devices[line] = (1, -int(rng.integers(0, 60)), 0, 0, 0)
        else:
            devices[line] = (int(rng.integers(1, 4)), int(rng.integers(10, 120)), -0.005, -2e-5, -1e-9)
    junctions = [
        (n, 100, int(rng.integers(0, 200)) * (rng.random() < 0.8), set_points.get(n, 0))
        for n in range(1, size + 1)
    ]
    return junctions, lines, sources, devices


def check_from_the_result(result, junctions, lines, sources, devices, held):
    assert result.status == "converged", result.message
    head, flow = result.nodes["head"][0], result.links["flow"][0]
    starts, ends, length, diameter, c = (np.array(column) for column in zip(*lines, strict=True))
    inflow = np.bincount(ends - 1, flow, len(head)) - np.bincount(starts - 1, flow, len(head))
    for number, _, demand, _ in junctions:
        assert (
            head[number - 1] == sources[number]
            if number in sources
            else abs(inflow[number - 1] - demand) < 0.01
        )
    friction = np.sign(flow) * (np.abs(flow) * length**0.54 / (0.28154 * c * diameter**2.63)) ** 1.8518
    spare = head[starts - 1] - head[ends - 1] - friction
    for line, (q, left) in enumerate(zip(flow, spare, strict=True)):
        if line not in devices:
            assert abs(left) < 0.005
            continue
        pumps, *curve = devices[line]
        over = head[ends[line] - 1] - junctions[ends[line] - 1][3]
        assert q >= -0.01
        if curve[0] > 0:
            push = left + np.polyval(curve[::-1], max(q, 0) / pumps)
            assert abs(push) < 0.005 if q > 0.01 else push < 0.005
        elif q > 0.01:
            assert left > -0.005
            assert not held or abs(over) < 0.005 or (over < 0 and left < 0.005)
        else:
            assert not held or over > -0.005 or left < 0.005


@pytest.mark.parametrize("first_seed", range(0, 240, 60))
@pytest.mark.parametrize("prv", ["hold", "walk"])
def test_networks_with_devices(first_seed, prv):
    for seed in range(first_seed, first_seed + 60):
        junctions, lines, sources, devices = random_network(seed, with_devices=True)
        deck = loop_deck(
            junctions, lines, sources.items(), [(line + 1, *card) for line, card in devices.items()]
        )
        check_from_the_result(run_text(deck, {"prv": prv}), junctions, lines, sources, devices, prv == "hold")


@pytest.mark.parametrize("seed", range(30))
def test_pipe_networks_match_epanet(write, seed):
    junctions, lines, sources, _ = random_network(seed, with_devices=False)
    rows = ["[JUNCTIONS]", *(f"{n} {z} {d}" for n, z, d, _ in junctions if n not in sources)]
    rows += ["[RESERVOIRS]", *(f"{n} {head}" for n, head in sources.items())]
    rows += ["[PIPES]", *(" ".join(map(str, (n, *line))) for n, line in enumerate(lines, 1))]
    answer = epanet_answer(write("\n".join(rows) + "\n", "twin.inp"))
    result = run_text(loop_deck(junctions, lines, sources.items()))
    heads, flows = [answer.head[n] for n in result.nodes["id"]], [answer.flow[n] for n in result.links["id"]]
    # EPANET's powers differ from the guide's, which moves each loss by up to 0.11 %.
    assert result.nodes["head"][0] == pytest.approx(heads, abs=0.0011 * np.ptp(heads))
    assert result.links["flow"][0] == pytest.approx(flows, abs=0.0006 * np.abs(flows).max())
