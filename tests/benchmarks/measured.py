"""Run in a process of its own: prints a command's peak memory, or with `stages DECK` each stage's time too."""

import json
import os
import sys
from pathlib import Path

from hytran.cli.main import run_command
from tests.benchmarks.timing import peak_megabytes, seconds


def stages(path):
    import qdldl  # noqa: F401  (loaded first, so that no stage is charged for it)
    import scipy.sparse  # noqa: F401

    import hytran
    from hytran.api.case import prepare
    from hytran.model.result import drain
    from hytran.reports.data import csv_text, json_text

    floor, made = peak_megabytes(), {}
    with Path(os.devnull).open("w") as nowhere:
        times = {
            "read": seconds(lambda: made.update(case=hytran.load(path))),
            "listing": seconds(lambda: drain(prepare(made["case"]).listing(), nowhere.write)),
            "solve": seconds(lambda: made.update(result=made["case"].run())),
            "JSON": seconds(lambda: nowhere.writelines(json_text(made["result"]))),
            "CSV": seconds(lambda: nowhere.writelines(csv_text(made["result"]))),
        }
    assert made["result"].status != "failed", made["result"].message
    return {"times": times, "peak": peak_megabytes(), "floor": floor}


if __name__ == "__main__":
    if sys.argv[1] == "stages":
        print(json.dumps(stages(sys.argv[2])))
    else:
        assert run_command(sys.argv[1:]) in (0, 1)
        print(peak_megabytes())
