"""`python -m tests.promises.record` has release 0.1.0 write the stored files again.

Run it only to add a case. The files are snapshots of that release, and no later code may write them.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.helpers.release import unpack_release

STORED = Path(__file__).with_name("release_0_1_0")
# The unfinished sweeps, by the name of their output.
SWEEPS = {
    "zones.csv": "decks/zones.dat --cases cases.csv --vary C=90:130:4 --report head[5] --report min(pressure)",
    "village.csv": "decks/village.inp --set roughness[P1]=100 --vary demand*=0.5:1.5:9 --report flow[P4]",
}
ROWS_KEPT = 5
# The release's command, meeting Ctrl-C at the same row every time.
INTERRUPTED_COMMAND = f"""
import sys
from hytran.batch.sweep.journal import Journal
from hytran.cli.main import run_command

def add_then_interrupt(journal, *row, add=Journal.add):
    add(journal, *row)
    if journal.finished == {ROWS_KEPT}:
        raise KeyboardInterrupt

Journal.add = add_then_interrupt
sys.exit(run_command(sys.argv[1:]) != 130)
"""


def deck_names():
    return sorted(path.name for path in (STORED / "decks").iterdir() if not path.name.endswith(".run.toml"))


def record(scratch):
    environment = unpack_release(scratch / "release")

    def python(*arguments, folder=STORED):
        return subprocess.check_output([sys.executable, *arguments], cwd=folder, env=environment)

    def hytran(*arguments):
        return python("-m", "hytran", *arguments)

    for name in ("golden", "results", "sweeps"):
        shutil.rmtree(STORED / name, ignore_errors=True)
        (STORED / name).mkdir()
    hytran("convert", "decks/village.inp", "--to", "network", "-o", "decks/village_converted.toml")
    hytran("regress", "decks", "golden", "--update")
    for deck in deck_names():
        hytran(f"decks/{deck}", "--format", "json", "-o", f"results/{deck}.json")
    for deck in ("works.toml", "zones.dat"):
        hytran(f"decks/{deck}", "--format", "csv", "-o", f"golden/{Path(deck).stem}.csv")
    copy = shutil.copytree(STORED, scratch / "copy")
    (STORED / "user_script.json").write_bytes(python("user_script.py", folder=copy))
    for name, arguments in SWEEPS.items():
        hytran("sweep", *arguments.split(), "-o", f"sweeps/{name}")
        python("-c", INTERRUPTED_COMMAND, "sweep", *arguments.split(), "-o", name, folder=copy)
        shutil.copy(copy / f"{name}.partial", STORED / "sweeps")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch))
