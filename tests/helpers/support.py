"""Paths and small helpers that several test files use."""

import csv
from pathlib import Path

import pytest

from hytran.api.loading import case_from
from hytran.support.text import Source

ROOT = Path(__file__).resolve().parents[2]
DECKS = ROOT / "decks"
GOLDEN = ROOT / "golden"
NETWORKS = ROOT.parent / "shared/networks"

needs_networks = pytest.mark.skipif(
    not NETWORKS.is_dir(), reason="the public networks are not in ../shared/networks"
)


def run_text(text, settings=None):
    return case_from(Source("deck", text)).run(settings)


def final(result, table, quantity):
    """The last values of a quantity, by id."""
    columns = getattr(result, table)
    return dict(zip(columns["id"], columns[quantity][-1].tolist(), strict=True))


def assert_agrees(result, heads, flows, head_m=0.015, flow_share=1e-3):
    """Within `head_m` on every head, and `flow_share` of the largest on every flow."""
    assert result.status == "converged", result.message
    ours = final(result, "nodes", "head")
    head_tolerance = head_m if result.units["head"] == "m" else head_m / 0.3
    assert {name: ours[name] for name in heads} == pytest.approx(heads, abs=head_tolerance, nan_ok=True)
    ours = final(result, "links", "flow")
    assert {name: ours[name] for name in flows} == pytest.approx(
        flows, abs=flow_share * max(map(abs, flows.values()))
    )


def table_rows(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def punch(text, line, column, field):
    """The deck with `field` typed over a line from a column, both counted from 1."""
    lines = text.split("\n")
    card = lines[line - 1].ljust(column - 1)
    lines[line - 1] = card[: column - 1] + field + card[column - 1 + len(field) :]
    return "\n".join(lines)


def hytran_deck(
    branches, demands, *, elevations=None, control=(5000, 1e-6, 0.1, 1000), pumps=(), viscosity=7.5e-4
):
    """Branches are (from, to, length ft, diameter in, starting gpm); pumps are (branch, heads, flows)."""

    def cards(values):
        fields = [
            f"{float(value):#10.5g}"[-10:] if abs(value) < 1e5 else f"{value:10.0f}"[1:] + "."
            for value in values
        ]
        return ["".join(fields[at : at + 6]) for at in range(0, len(fields), 6)]

    starts, ends, lengths, diameters, flows = zip(*branches, strict=True)
    groups = [[1], [len(demands), len(branches), len(pumps)], control, [62.4, viscosity, 0.0018, 32.2], [0]]
    groups += [lengths, lengths, diameters, flows, starts, ends, elevations or [0] * len(demands), demands]
    groups += [[pump[0] for pump in pumps] or [0], *(pump[1] for pump in pumps), *(pump[2] for pump in pumps)]
    return "".join(card + "\n" for group in groups for card in cards(group))


def loop_deck(junctions, lines, sources, devices=(), *, units=0, limit=50, tolerance=0.01):
    """Junctions are (number, ground, demand, set point); lines (from, to, length, diameter, C);
    sources (junction, head); devices (line, pumps, a0, a1, a2, a3).
    """

    def real(value, width):
        texts = (f"{float(value):#.{digits}g}".replace("e-0", "E-") for digits in range(9, 0, -1))
        return next(text for text in texts if len(text) <= width).rjust(width)

    cards = ["TEST", f"{real(tolerance, 6)}    1.{limit:4d} 1{units:2d}"]
    cards += [
        f"{number:5d}{'':20}" + "".join(real(value, 7) for value in rest) for number, *rest in junctions
    ]
    cards += [""] + [
        f"{n:5d}{a:5d}{b:5d}" + "".join(real(v, 6) for v in rest) for n, (a, b, *rest) in enumerate(lines, 1)
    ]
    cards += [""] + [f"{junction:5d}     {real(head, 10)}" for junction, head in sources]
    cards += [""] + [
        f"{line:5d}{pumps:5d}" + "".join(real(a, 10) for a in curve) for line, pumps, *curve in devices
    ]
    return "\n".join(cards) + "\n\n"


def random_links(rng, node_count, extra):
    """A random tree on nodes 0 to node_count - 1, pointing outward, and some more links."""
    tree = [(int(rng.integers(max(0, node - 6), node)), node) for node in range(1, node_count)]
    return tree + [tuple(rng.choice(node_count, 2, replace=False).tolist()) for _ in range(extra)]
