"""`python -m tests.benchmarks [GROUP...]` prints the ratios of those groups, or of all.

A group is a function that takes a scratch folder and yields ratios. Each module here lists its own in `GROUPS`.
"""

import importlib
import os
import pkgutil
import sys
import tempfile
import time
import traceback
from pathlib import Path


def all_groups():
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [importlib.import_module(f"tests.benchmarks.{name}") for name in names if name != "__main__"]
    return [group for module in modules for group in getattr(module, "GROUPS", [])]


def print_group(group):
    """Returns whether the group ran to its end. An error in one does not cost the others their figures."""
    start_s = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        try:
            for ratio in group(Path(folder)):
                print(ratio, flush=True)
        except Exception:
            traceback.print_exc()
            return False
    print(f"  (group {group.__name__}: {time.monotonic() - start_s:.0f} s)", flush=True)
    return True


def main(wanted):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for both sides, and before numpy loads
    from hytran.support.kernels import describe_build

    groups = all_groups()
    names = sorted({group.__name__ for group in groups})
    if unknown := set(wanted) - set(names):
        sys.exit(f"there is no group {', '.join(unknown)}; the groups are {', '.join(names)}")
    print(describe_build())
    print(f"{'work / peer':<58}{'ours':>9}{'peer':>13}{'ratio':>13}  target")
    chosen = [group for group in groups if group.__name__ in wanted or not wanted]
    if failed := [group.__name__ for group in chosen if not print_group(group)]:
        sys.exit(f"these groups stopped with an error: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
