"""Release 0.1.0, taken from the repository's history."""

import io
import os
import subprocess
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMIT = "7c89fc2"


def unpack_release(folder):
    """Write the release's package under `folder`, and return the environment in which Python imports it.

    Start Python with -P or outside the checkout, or else the working folder's package is found first.
    """
    done = subprocess.run(["git", "archive", "--format=zip", COMMIT], cwd=ROOT, capture_output=True)
    if done.returncode:
        raise SystemExit(f"commit {COMMIT} is not in this clone; try `git fetch --unshallow`")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return os.environ | {"PYTHONPATH": str(folder)}
