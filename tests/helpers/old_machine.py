"""The 1971 program in an old machine's arithmetic, written from the thesis's equations and not from the port.

It gives single-precision printouts of any deck. IEEE rounds to 24 bits; the System/360 cut each result to six
hexadecimal digits.
"""

import numpy as np

import hytran
from hytran.api.case import prepare
from hytran.legacy.hytran71 import pages
from tests.helpers.support import DECKS, hytran_deck, random_links


def ieee(values):
    return np.asarray(values, dtype=np.float32).astype(np.float64)


def system_360(values):
    unit = 16.0 ** (np.ceil(np.frexp(values)[1] / 4) - 6)
    return np.trunc(values / unit) * unit


def _product(r, matrix, other):
    """A matrix times a vector or matrix, with every product and partial sum rounded."""
    terms = r(matrix.T[:, :, None] * other.reshape(len(other), 1, -1))
    if r is ieee:
        return ieee(terms.astype(np.float32).cumsum(axis=0)[-1]).reshape(len(matrix), *other.shape[1:])
    total = 0.0
    for term in terms:
        total = r(total + term)
    return total.reshape(len(matrix), *other.shape[1:])


def _inverse(r, matrix):
    """Gauss-Jordan elimination."""
    size = len(matrix)
    work = np.hstack([matrix, np.eye(size)])
    for at in range(size):
        row = r(work[at] / work[at, at])
        work = r(work - r(np.outer(work[:, at], row)))
        work[at] = row
    return work[:, size:]


def old_printout(deck, r=ieee):
    """The listing of a deck that has node 0 on branch 1 alone, with each operation rounded by `r`."""
    rho, gravity, step = r(deck.density_lb_ft3), r(deck.gravity_ft_s2), r(deck.step_s)
    per_gpm = r(r(231 * rho) / 103680)
    diameter = r(r(deck.diameter_in) / 12)
    area = r(r(3.1416) * r(diameter**2) / 4)
    a = np.zeros((len(area), len(deck.node_ids) + 1))
    a[np.arange(len(area)), deck.starts], a[np.arange(len(area)), deck.ends] = 1, -1
    a = a[:, 1:]
    fall = _product(r, a, r(deck.elevation_ft))
    gamma = r(r(r(r(area * gravity) * rho) * step) / r(deck.length_ft))
    inverse = _inverse(r, _product(r, a.T, gamma[:, None] * a))
    rr, rm = _product(r, inverse, a.T), _product(r, inverse, r(r(deck.demand_gpm) * per_gpm))
    flow = r(r(deck.starting_flow_gpm) * per_gpm)

    text, time, due = list(pages.input_echo(deck, False)), 0.0, 0.0
    for count in range(1, int(deck.step_limit) + 1):
        pump = np.zeros(len(flow))
        for branch, at in deck.pumps().items():
            pump[branch] = r(
                np.interp(flow[branch], deck.pump_flows_gpm[at] * per_gpm, deck.pump_heads_ft[at])
            )
        reynolds = r(r(diameter * np.maximum(np.abs(flow), 1e-20)) / r(area * r(deck.viscosity_lb_ft_s)))
        factor = r(0.0055 * r(1 + r(r(r(2e4 * deck.roughness_ft / diameter) + r(1e6 / reynolds)) ** 0.333)))
        loss = r(
            r(r(factor * deck.equivalent_length_ft) * r(flow * np.abs(flow)))
            / r(2 * gravity * diameter * r(rho * area) ** 2)
        )
        resisting = r(loss - fall)
        head = r(_product(r, rr, r(r(gamma * r(resisting - pump)) - flow)) - rm)
        new = r(flow - r(gamma * r(r(-pump - _product(r, a, head)) + resisting)))
        if time >= due:
            gpm, psi, due = r(new / per_gpm), r(head / 144), r(due + r(deck.print_interval_s))
            text += pages.results(float(time), gpm, new, psi, loss)
        acceleration = r(np.abs(r(new - flow)) / step)
        if (acceleration[1:] <= deck.tolerance_lb_s2).all():
            return "".join(
                [
                    *text,
                    *pages.results(float(time), gpm, new, psi, loss),
                    *pages.closing(acceleration, count, False),
                ]
            )
        time, flow = r(time + step), np.concatenate([flow[:1], new[1:]])
    return "".join(text) + pages.LIMIT_MESSAGE


def random_deck(rng, most_nodes=12, most_steps=150):
    """A sound deck with a stable step, whose pipes differ in size as widely as a real network's."""
    nodes = int(rng.integers(2, most_nodes + 1))
    links = [
        (0, 1),
        *((a + 1, b + 1) for a, b in random_links(rng, nodes, int(rng.integers(0, nodes // 2 + 2)))),
    ]
    demands = rng.choice([0, 50, 100, 300, 800, -100], nodes)
    demands[-1] = abs(demands[-1]) + 100
    lengths = rng.choice([20, 50, 100, 250, 500, 1200, 5000], len(links))
    diameters = rng.choice([4, 6, 8, 12, 24], len(links))
    flows = rng.integers(10, 400, len(links)).astype(float)
    flows[0] = demands.sum() or 1
    fastest = 0.05 * (np.abs(demands).sum() + 600) * 0.41 / diameters.min() ** 2 / (diameters.min() / 12)
    step = float(f"{min(rng.uniform(0.3, 1) / fastest, 3):.1g}")
    interval = float(f"{step * rng.choice([most_steps // 4, most_steps // 3 + 0.5, 1e4]):.5g}")
    pumps = [(len(links), [30 - 3 * at for at in range(10)], [3000 * at - 13000 for at in range(10)])]
    return hytran_deck(
        [(*link, *rest) for link, *rest in zip(links, lengths, diameters, flows, strict=True)],
        demands.tolist(),
        elevations=(rng.integers(-150, 60, nodes) * rng.choice([0, 1, 1])).tolist(),
        control=(most_steps, rng.choice([1e-4, 1e-3, 1e-2, 0.1]), step, interval),
        pumps=pumps[: rng.integers(0, 2)],
    )


def sample_printout():
    """The text of decks/printouts/city.lst. `python -m tests.helpers.old_machine` prints it.

    The sample deck's ERROR is under this arithmetic's round-off, so it is raised to let the run settle.
    """
    deck = prepare(hytran.load(DECKS / "hytran71/city45_steady.dat"), {"ERROR": 0.005}).deck
    banner = (
        "1A SAMPLE, NOT A SURVIVING PRINTOUT: THE 1971 CITY NETWORK IN SIMULATED SYSTEM/360 ARITHMETIC\n"
        " //CITY JOB 1,MSGLEVEL=1\n //GO EXEC PGM=HYTRAN\n"
    )
    listing = old_printout(deck, system_360).replace("0.0000000E+00", "0.0          ").replace("E+", "E ")
    return banner + listing + "1IEF142I - STEP WAS EXECUTED - COND CODE 0000\n"


if __name__ == "__main__":
    print(sample_printout(), end="")
