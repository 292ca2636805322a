"""`python -m tests.benchmarks [GROUP...]`."""

import os
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for both sides, and before numpy loads

from tests.benchmarks import peers, scaling

GROUPS = [peers.start_up, peers.port, peers.epanet, peers.gas, peers.batches, peers.sweeps]
GROUPS += [scaling.sizes, scaling.grids, scaling.listings]

print(f"{'work / peer':<58}{'ours':>9}{'peer':>13}{'ratio':>13}  target")
for group in GROUPS:
    if group.__name__ in sys.argv[1:] or not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            for ratio in group(Path(folder)):
                print(ratio, flush=True)
