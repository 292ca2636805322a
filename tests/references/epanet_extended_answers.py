"""EPANET's answers for the samples in decks/extended, as reference tables. Each sample is in l/s and mg/L."""

from tests.helpers.extended_oracle import epanet_run
from tests.helpers.support import DECKS, GOLDEN

SAMPLES = sorted((DECKS / "extended").glob("*.inp"))


def golden_file(sample):
    return GOLDEN / f"extended/{sample.stem}.epanet.csv"


def table_of(sample):
    """The heads, flows and nodes' qualities at every report time, as the text of a reference table."""
    run = epanet_run(sample)
    histories = [
        ("nodes", run.node_ids, "head", run.head, "m"),
        ("nodes", run.node_ids, "quality", run.quality, "mg/L"),
        ("links", run.link_ids, "flow", run.flow, "l/s"),
    ]
    rows = [
        f"{time_s},{table},{name},{quantity},{value:z.4f},{unit}"
        for report, time_s in enumerate(run.time_s)
        for table, ids, quantity, history, unit in histories
        for name, value in zip(ids, history[report], strict=True)
    ]
    return "\n".join(["time,table,id,quantity,value,unit", *rows, ""])
