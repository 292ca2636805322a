"""Install hytran in each way that a user would, and run it outside the checkout.

Every install must name its build, pass the samples' references, write a page, and give the same data as the first.
"""

import json
import math
import os
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
# Compiled and plain arithmetic round differently. This is a share of the largest value of a quantity.
ALLOWED = 1e-9
RUN_SAMPLES = """
import sys
from pathlib import Path
from hytran.cli.main import run_command

for deck in sorted(Path("samples").rglob("*")):
    if deck.suffix in (".dat", ".inp", ".toml") and not deck.name.endswith(".run.toml"):
        if run_command([str(deck), "--format", "json", "-o", f"{deck.parent.name}-{deck.name}.json"]) not in (0, 3):
            sys.exit(f"{deck} does not run")
"""


class Sandbox:
    """A new virtual environment, and a working folder that is outside the checkout."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        # Sharing the checkout's compiled kernels saves minutes. They are looked up by their sources' digest.
        self.environment = {"HYTRAN_BUILD_CACHE": str(ROOT / "build/kernels")} | dict(os.environ)
        for name in ("PYTHONPATH", "HYTRAN_UNCOMPILED"):
            self.environment.pop(name, None)
        venv.create(folder / "venv", with_pip=True)

    def run(
        self, program: str | Path, *arguments: str | Path, cwd: Path | None = None, **variables: str
    ) -> str:
        """Return a command's output, or stop with it if the command fails."""
        command = [self.scripts / program, *arguments]
        environment = self.environment | variables
        done = subprocess.run(
            command, cwd=cwd or self.folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
        return done.stdout

    def results_of(self, name: str, source: str | Path, build: str, **variables: str) -> dict:
        """Install from `source`, check the command, and return each sample's JSON result by its file's name."""
        self.run("python", "-m", "pip", "install", source, **variables)
        work = self.folder / name
        work.mkdir()
        version = self.run("hytran", "--version", cwd=work)
        if f"build: {build}" not in version:
            raise SystemExit(f"{name}: expected a build that is {build}, and got:\n{version}")
        self.run("hytran", "examples", "samples", cwd=work)
        summary = self.run("hytran", "regress", "samples", ROOT / "golden", "--jobs", "2", cwd=work)
        self.run("python", "-c", RUN_SAMPLES, cwd=work)
        self.run("hytran", "plot", "samples/loop/prv-open.dat", "-o", "page.html", cwd=work)
        self.run("python", "-m", "pip", "uninstall", "--yes", "hytran")
        print(f"{name}: {build}; {summary.splitlines()[-1]}", flush=True)
        return {path.name: json.loads(path.read_bytes()) for path in sorted(work.glob("*.json"))}


def differences(expected: object, actual: object, where: str) -> list[str]:
    """Return the places at which two JSON values differ by more than rounding."""
    if isinstance(expected, dict) and isinstance(actual, dict) and expected.keys() == actual.keys():
        return [
            found for key in expected for found in differences(expected[key], actual[key], f"{where} {key}")
        ]
    old, new = flattened(expected), flattened(actual)
    margin = ALLOWED * max([1.0, *(abs(value) for value in old if isinstance(value, float))])

    def agree(a: object, b: object) -> bool:
        return math.isclose(a, b, abs_tol=margin) if isinstance(a, float) and isinstance(b, float) else a == b

    return [] if len(old) == len(new) and all(map(agree, old, new)) else [where]


def flattened(value: object) -> list:
    """Return the items of nested lists and tables, in order."""
    if isinstance(value, dict):
        return flattened([list(pair) for pair in value.items()])
    return [leaf for item in value for leaf in flattened(item)] if isinstance(value, list) else [value]


def main(folder: Path) -> None:
    """Check a wheel, an sdist, a git URL and an install with no compiler."""
    sandbox, dist = Sandbox(folder), folder / "dist"
    sandbox.run(
        sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-t", "wheel", "-d", dist, cwd=ROOT
    )
    (wheel,), (sdist,) = dist.glob("*.whl"), dist.glob("*.tar.gz")
    expected = sandbox.results_of("wheel", wheel, "compiled")
    if not expected:
        raise SystemExit("the wheel has no samples")
    no_compiler = {"CC": "no-such-compiler", "HYTRAN_BUILD_CACHE": str(folder / "empty")}
    installs = [("sdist", sdist, "compiled", {}), ("no compiler", ROOT, "uncompiled", no_compiler)]
    if (ROOT / ".git").exists():
        installs.append(("git URL, last commit", f"git+{ROOT.as_uri()}", "compiled", {}))
    else:
        print("git URL: skipped, since this is no git checkout")
    for name, source, build, variables in installs:
        if found := differences(expected, sandbox.results_of(name, source, build, **variables), name):
            raise SystemExit("\n".join(["these results differ from the wheel's:", *found]))
    print(f"all {len(expected)} samples give the same data in every install")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
