"""Print, as requirements for pip, the oldest version that pyproject.toml allows of all that a user installs."""

import tomllib
from pathlib import Path

DEVELOPERS_EXTRAS = {"bench", "fuzz", "lint", "mutants", "test"}

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
requirements = project["dependencies"]
for extra, needed in project["optional-dependencies"].items():
    if extra not in DEVELOPERS_EXTRAS:
        requirements += needed
for requirement in requirements:
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} needs a lowest version in pyproject.toml")
    print(requirement.replace(">=", "=="))
