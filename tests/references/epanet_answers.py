"""`make epanet-answers` has EPANET write golden/*/*.epanet.csv again. No code of hytran's takes part.

tests/data/loop-as-epanet holds each sample loop deck as an EPANET file, written by an AI language model and not by
`hytran convert`. Line N is pipe N. Its pump PN_1 or valve VN is in series with it, and they meet at junction XN.
"""

from functools import partial
from pathlib import Path

from tests.helpers.oracle import answer_at_accuracy
from tests.references import epanet_extended_answers as extended

ROOT = Path(__file__).resolve().parents[2]
MODELS = sorted((ROOT / "tests/data/loop-as-epanet").glob("*.inp"))
LITRES_IN_GALLON = {"US": 3.785411784, "imperial": 4.54609}


def golden_file(model):
    return ROOT / f"golden/loop/{model.stem}.epanet.csv"


def section(model, name):
    """The words of each line in a section of the file."""
    lines = model.read_text().partition(f"[{name}]")[2].partition("[")[0].splitlines()
    return [line.split() for line in lines if line]


def units_of(model):
    """The deck's units of head and flow, and the factor from the EPANET file's flows to the deck's."""
    if ["UNITS", "CMH"] in section(model, "OPTIONS"):
        return "m", "m3/h", 1
    if model.stem.startswith("imperial"):
        return "ft", "igpm", LITRES_IN_GALLON["US"] / LITRES_IN_GALLON["imperial"]
    return "ft", "gpm", 1


def devices(model):
    """The id and the two ends of each pump or valve, by the number of its line."""
    found = section(model, "PUMPS") + section(model, "VALVES")
    return {name[1:].partition("_")[0]: (name, start, end) for name, start, end, *_ in found}


def table_of(model):
    """EPANET's answer as the text of a reference table, in the deck's units and numbering."""
    answer = answer_at_accuracy(model, 1e-8)
    assert answer.converged, model
    head_unit, flow_unit, flow_factor = units_of(model)
    pipes = section(model, "PIPES")
    flows, device_heads = {name: answer.flow[name] * flow_factor for name, *_ in pipes}, {}
    for line, (name, start, end) in devices(model).items():
        if answer.is_open[name]:
            device_heads[line] = answer.head[end] - answer.head[start]
        else:  # EPANET lets 0.0004 gpm through a shut device
            device_heads[line] = flows[line] = 0.0

    def row(table, name, quantity, value, unit):
        return f"{table},{name},{quantity},{value:z.4f},{unit}"

    junctions = sorted(filter(str.isdigit, answer.head), key=int)
    rows = [row("nodes", name, "head", answer.head[name], head_unit) for name in junctions]
    rows += [row("links", name, "flow", flow, flow_unit) for name, flow in flows.items()]
    rows += [
        row("links", n, "device_head", device_heads[n], head_unit) for n in sorted(device_heads, key=int)
    ]
    if model.stem == "sizing":
        rows += [f"links,{pipe[0]},diameter,{pipe[4]},in" for pipe in pipes]
    return "\n".join(["table,id,quantity,value,unit", *rows, ""])


# For each golden file, the function that makes its text.
MAKERS = {golden_file(model): partial(table_of, model) for model in MODELS}
MAKERS |= {extended.golden_file(sample): partial(extended.table_of, sample) for sample in extended.SAMPLES}

if __name__ == "__main__":
    for path, make in MAKERS.items():
        path.write_text(make(), newline="")
        print(path.relative_to(ROOT))
